"""Computing, storing and reading results."""

import uuid

import pytest
from pytest import approx
from support import reference
from support.running import ROOT
from support.samples import (
    FIGURE_3,
    exported,
    graph_of,
    lists_of,
    random_edges,
    stored_edges,
    topic_edges,
    write_csv,
)

from graphsim import measures
from graphsim.errors import NotFoundError, TooLargeError, UsageError
from graphsim.measures.defaults import DEFAULTS

HEADERS = {
    "clicks": ("query", "ad", "clicks"),
    "citations": ("citing", "cited", "unused"),
    "items": ("user", "item", "weight"),
    "item-links": ("item1", "item2", "count"),
}


def load(client, kind, edges):
    file = write_csv(edges, HEADERS[kind])
    if kind == "item-links":
        return client.load_items(file, links=True)
    return getattr(client, f"load_{kind}")(file)


def similar_to(cypher, client):
    text = """MATCH (a {graph: $graph})-[s:SIMILAR_TO]->(b)
        RETURN s.measure, a.key, b.key, elementId(s) ORDER BY s.measure, a.key, s.rank"""
    return cypher(text, graph=client.graph)


@pytest.mark.parametrize("kind", HEADERS)
def test_every_measure_goes_from_file_to_edges(client, kind):
    edges = random_edges(kind, 11)
    load(client, kind, edges)
    for measure in map(measures.create, measures.names()):
        if kind in measure.kinds:
            summary = client.compute(measure, top_k=3)
            wanted = lists_of(measure.for_lists_of(3), graph_of(kind, edges), 3)
            assert exported(client, measure.name) == wanted
            assert summary.edges_stored == summary.edges_written > 0
    assert client.compute().measure == DEFAULTS[kind].name


def test_computing_again_writes_only_what_changed(client, cypher):
    load(client, "clicks", FIGURE_3)
    client.compute("simrank")
    client.compute("jaccard")
    before = similar_to(cypher, client)
    assert client.compute("simrank").lists_written == 0
    assert similar_to(cypher, client) == before

    summary = client.compute("simrank", top_k=2, min_score=0.5, decay=0.9)
    wanted = lists_of(measures.SimRank(decay=0.9), graph_of("clicks", FIGURE_3), 2)
    assert exported(client, "simrank") == wanted and summary.edges_stored == len(wanted)
    assert [r for r in similar_to(cypher, client) if r[0] == "jaccard"] == [
        r for r in before if r[0] == "jaccard"
    ]
    assert (
        client.compute("simrank", min_score=0.99).edges_stored
        == len(exported(client, "simrank"))
        == 0
    )


def test_doubled_and_tampered_edges_are_repaired(client, cypher):
    load(client, "clicks", FIGURE_3)
    client.compute("simrank")
    wanted = exported(client)
    match = "MATCH (a:Query {graph: $graph, key: $key})-[s:SIMILAR_TO]->(b) "
    cypher(
        match + "CREATE (a)-[t:SIMILAR_TO]->(b) SET t = properties(s)", graph=client.graph, key="pc"
    )
    cypher(match + "SET s.score = null", graph=client.graph, key="tv")
    assert client.compute("simrank").lists_written == 2
    assert exported(client) == wanted


def test_variants_and_sides_live_side_by_side(client):
    load(client, "clicks", FIGURE_3)
    client.compute("simrank", name="short", decay=0.5)
    client.compute("simrank")
    client.compute("simrank", side="results")
    assert client.similar("pc", "short")[0].score < client.similar("pc", "simrank")[0].score
    assert [entry.key for entry in client.similar("hp", "simrank")] == ["bestbuy"]
    with pytest.raises(UsageError, match="`measure`: short, simrank"):
        client.similar("pc")
    assert client.drop_result("simrank", side="queries") == 12
    assert [(r.name, r.side) for r in client.status()[0].results] == [
        ("short", "queries"),
        ("simrank", "results"),
    ]


def test_unknown_things_get_suggestions(client):
    load(client, "clicks", FIGURE_3)
    with pytest.raises(NotFoundError, match="`compute..` makes one"):
        client.similar("pc")
    client.compute("simrank")
    for typo in ("camrea", "kamera"):
        with pytest.raises(NotFoundError, match="Nearest keys: 'camera'"):
            client.similar(typo)
    with pytest.raises(NotFoundError, match="Did you mean 'simrank'"):
        client.similar("pc", "simrak")


@pytest.mark.parametrize(("name", "pulled"), [("jaccard", "neighborhood"), ("simrank++", "graph")])
def test_chosen_nodes(client, name, pulled):
    edges = topic_edges(2, topics=8, per_topic=15)
    load(client, "clicks", edges)
    assert client.compute(name, for_keys=["T1  q2", "t3 q1"]).pulled == pulled
    everything = lists_of(measures.create(name), graph_of("clicks", edges), 10)
    assert exported(client) == [row for row in everything if row[0] in ("t1 q2", "t3 q1")]
    with pytest.raises(UsageError, match="other parameters"):
        client.compute(name, for_keys="t1 q2", top_k=3)
    load(client, "clicks", [("t1 q2", "t1-ad0", 50)])
    assert client.refresh()[0].result.lists_computed == 2


def test_a_dry_run_and_a_refusal_write_nothing(client, cypher, monkeypatch):
    load(client, "clicks", FIGURE_3)
    summary = client.compute("simrank", top_k=2, dry_run=True)
    assert (summary.dry_run, summary.edges_written) == (True, 10) and summary.estimated_memory > 0
    monkeypatch.setenv("GRAPHSIM_MAX_MEMORY", "1k")
    with pytest.raises(TooLargeError):
        client.compute("simrank")
    assert similar_to(cypher, client) == client.status()[0].results == []


def test_bid_terms_filter_the_stored_list_and_can_be_replaced(client, tmp_path):
    load(
        client,
        "clicks",
        [(q, "shop", 1) for q in ("camera", "cameras", "lens, used", "tripod", "tripods")],
    )
    client.compute("simrank", rewrites=True)
    assert [entry.key for entry in client.similar("camera")] == ["lens, used", "tripod"]
    for terms, wanted in (("Cameras\nTripods\n", "tripods"), ("lens, used\n", "lens, used")):
        (tmp_path / "bids.txt").write_text(terms)
        client.load_bids("bids.txt")
        assert client.status()[0].results[0].stale
        client.refresh()
        assert [(entry.key, entry.rank) for entry in client.similar("camera")] == [(wanted, 1)]
    client.drop_bids()
    client.refresh()
    assert len(client.similar("camera")) == 2


def test_recommendations(client):
    edges = random_edges("items", 5, 14, 9, 50)
    load(client, "items", edges)
    client.compute("cosine", top_k=20)
    basket = [item for user, item, _ in edges if user == "n001"]
    others = sorted({item for _, item, _ in edges} - set(basket))
    stored = exported(client)
    sums = {
        item: sum(score for a, b, score, _ in stored if a in basket and b == item)
        for item in others
    }
    baskets = [
        {item for user, item, _ in edges if user == who} for who in {edge[0] for edge in edges}
    ]
    by_gcp = {item: reference.gcp(baskets, basket, item, 2) for item in others}
    for measure, wanted in ((None, sums), ("gcp", by_gcp)):
        found = client.recommend(user="n001", measure=measure)
        assert {entry.key: entry.score for entry in found} == approx(wanted)
        assert found == client.recommend([*basket, basket[0], "unknown"], measure=measure)
        assert [entry.score for entry in found] == sorted(
            (entry.score for entry in found), reverse=True
        )


@pytest.mark.parametrize("name", ["cohits", "coregu"])
def test_suggest_equals_the_stored_list_and_takes_new_text(client, name):
    edges = [
        *random_edges("clicks", 6, 12, 4, 40),
        ("flower delivery", "t000", 1),
        ("send bouquet", "t000", 9),
    ]
    load(client, "clicks", edges)
    client.compute(name)
    stored, live = client.similar(edges[0][0]), client.suggest(edges[0][0], name)
    assert {e.key: e.score for e in live} == approx({e.key: e.score for e in stored})
    assert client.suggest('Deliveries (AND) "of* flowers~ \\', name)[0].key == "flower delivery"
    assert client.suggest("xylophone", name) == client.suggest("???", name) == []


def test_explain(client):
    load(client, "clicks", FIGURE_3)
    client.compute("evidence-simrank", top_k=2)
    direct = client.explain("camera", "digital camera")
    assert ([n.key for n in direct.shared], direct.evidence, direct.stored_rank) == (
        ["bestbuy", "hp"],
        0.75,
        1,
    )
    indirect = client.explain("pc", "tv")
    assert indirect.score == approx(0.25 * 0.437, abs=1e-3) and "best 2" in indirect.notes[0]
    assert indirect.paths[0].keys == ["pc", "hp", "camera", "bestbuy", "tv"]
    assert indirect.paths[0].strength == approx(0.8**2 / 9)
    assert "no path joins" in client.explain("pc", "flower").notes[0]
    assert "share no neighbour" in client.explain("pc", "tv", "jaccard").notes[0]


def test_partition_copies_a_topic_with_its_counts(new_client, cypher):
    client, part = new_client(), new_client()
    edges = [(*edge, 20) for edge in topic_edges(3, topics=6, per_topic=30, crossing=0.02)]
    client.load_clicks(write_csv(edges, ("query", "ad", "clicks", "impressions")))
    summary = client.partition("t2 q0", into=part.graph, max_nodes=60)
    copied, original = stored_edges(cypher, part.graph), stored_edges(cypher, client.graph)
    assert summary.conductance < 0.1 and summary.edges == len(copied) > 30
    assert all(edge in original for edge in copied)
    assert sum(edge[0].startswith("t2") for edge in copied) > 0.9 * len(copied)
    assert part.compute().weights == "clicks / impressions"
    with pytest.raises(UsageError, match="already exists"):
        client.partition("t2 q0", into=part.graph)


def test_drop_leaves_nothing_behind_and_spares_other_graphs(new_client, cypher):
    dropped, kept = new_client(), new_client()
    for client in (dropped, kept):
        client.load_items(write_csv(random_edges("items", 1), HEADERS["items"]), co_occurs=True)
        client.compute()
    dropped.drop_graph()
    assert cypher("MATCH (n {graph: $graph}) RETURN n", graph=dropped.graph) == []
    assert exported(kept) == lists_of(
        measures.EASE(), graph_of("items", random_edges("items", 1)), 10
    )


def test_a_title_or_a_forgotten_graph_is_pointed_out(client, new_client):
    client.build_items(write_csv([("ann", "k1"), ("ann", "k2")], ("user", "item")))
    client.load_titles(write_csv([("k1", "Whole milk"), ("k2", "Milk")], ("key", "title")))
    titles = "such a title: 'k2' for 'Milk', 'k1' for 'Whole milk'."
    with pytest.raises(NotFoundError, match=f"{titles} `fallback` gives popular items instead.$"):
        client.recommend("milk")
    unnamed = new_client("default")
    unnamed.load_clicks(ROOT / "examples/clicks.csv")
    for ask in (lambda: unnamed.recommend("k1"), lambda: unnamed.explain("k1", "k2")):
        with pytest.raises(NotFoundError, match=f"another graph with `graph`: .*{client.graph}"):
            ask()
    unnamed.drop_graph()


def test_the_default_for_items_gives_way_where_it_would_be_slow(client, monkeypatch):
    load(client, "items", random_edges("items", 1))
    monkeypatch.setattr("graphsim.measures.defaults.QUICK_EASE_NODES", 3)
    assert client.compute().measure == "cosine"


@pytest.mark.parametrize("is_attached", [False, True])
def test_the_count_of_edges_after_a_user_deletes_a_node(client, cypher, is_attached):
    label = f"Asked{uuid.uuid4().hex[:8]}"
    if is_attached:
        cypher(
            f"UNWIND $pairs AS pair MERGE (a:{label} {{key: pair[0]}}) "
            f"MERGE (b:{label}Ad {{key: pair[1]}}) CREATE (a)-[:HIT]->(b)",
            pairs=FIGURE_3,
        )
        client.attach(label=label, target_label=f"{label}Ad", relationship="HIT", key="key")
    else:
        client.load_clicks(write_csv(FIGURE_3), label=label)
    assert client.compute("jaccard").edges_stored == 10
    cypher(f"MATCH (n:{label} {{key: 'camera'}}) DETACH DELETE n")
    assert client.status()[0].results[0].edges == 4
    summary = client.refresh()[0].result if is_attached else client.compute("jaccard")
    assert summary.edges_stored == len(exported(client)) == 4
