"""Loads add up, lose nothing and double nothing."""

import gzip
from itertools import combinations
from pathlib import Path

import pytest
from support.samples import exported, random_edges, stored_edges, write_csv

import graphsim
from graphsim.errors import InputError, UsageError

FULL = ("query", "ad", "clicks", "impressions", "position")
MONDAY = [("a", "x", 1, 10, 1), ("b", "x", 0, 8, 2), ("b", "y", 2, 4, 4)]
TUESDAY = [("b", "x", 3, 12, 4), ("c", "y", 1, 1, 1), ("a", "x", 1, 30, 2)]


def test_two_loads_equal_one_load_of_both(new_client, cypher):
    files = write_csv(MONDAY, FULL), write_csv(TUESDAY, FULL)
    apart, together = new_client(), new_client()
    for file in files:
        apart.load_clicks(file)
    together.load_clicks(*files)
    edges = stored_edges(cypher, apart.graph)
    assert edges == stored_edges(cypher, together.graph)
    assert edges[1] == (
        "b",
        "x",
        {"clicks": 3, "impressions": 20, "rate": 3 / 7, "rate_clicks": 3, "rate_views": 7},
    )
    assert isinstance(edges[1][2]["clicks"], int)


def test_one_weight_rule_holds_for_the_whole_graph(client):
    for width, rule in (
        (5, "expected click rate"),
        (4, "clicks / impressions"),
        (3, "share of the source's weight"),
    ):
        client.load_clicks(write_csv([row[:width] for row in MONDAY + TUESDAY], FULL))
        assert client.compute("simrank++").weights == rule


def test_the_same_content_is_skipped_unless_forced(client, cypher):
    file = write_csv([("a", "x", 2)])
    Path("again.gz").write_bytes(gzip.compress(file.read_bytes()))
    assert [f.skipped for f in client.load_clicks(file, file).files] == [False, True]
    summary = client.load_clicks("again.gz", write_csv([("a", "x", 5)]))
    assert [f.skipped for f in summary.files] == [True, False]
    assert stored_edges(cypher, client.graph) == [("a", "x", {"clicks": 7})]
    client.load_clicks(file, force=True)
    assert stored_edges(cypher, client.graph) == [("a", "x", {"clicks": 9})]


def test_a_bad_row_stops_the_load_before_any_write(client, cypher):
    files = write_csv([("a", "x", 1)]), write_csv([("b", "x", 1), ("c", "x", -1)])
    with pytest.raises(InputError, match="line 3"):
        client.load_clicks(*files)
    assert cypher("MATCH (n {graph: $graph}) RETURN n", graph=client.graph) == []
    summary = client.load_clicks(*files, skip_bad=True)
    assert (summary.edges, summary.bad_rows) == (2, 1)
    assert "c,x,-1" in Path(summary.bad_rows_file).read_text()


def test_a_dry_run_needs_no_database():
    summary = graphsim.connect("not a URI").load_clicks(
        write_csv([("A", "x", 1), ("a", "x", 2)]), dry_run=True
    )
    assert (summary.rows, summary.edges, summary.nodes) == (2, 1, {"queries": 1, "results": 1})
    assert summary.files[0].columns == {"source": "query", "target": "ad", "weight": "clicks"}
    assert summary.preview[0] == {"source": "a", "target": "x", "weight": 1}


def test_keys_stay_text(new_client, cypher):
    client = new_client("g" * 100)
    keys = [
        "007",
        "7",
        "null",
        "x'}) DETACH DELETE n //",
        '"`\\u0060 $graph <<Near>>',
        "😀",
        "é" * 3750,
    ]
    client.load_clicks(write_csv([(query, key) for key in keys for query in "ab"]))
    client.compute("jaccard", side="results")
    assert {row[1] for row in stored_edges(cypher, client.graph)} == set(keys)
    assert [entry.key for entry in client.similar("007")] == sorted(keys[1:])


def test_replace_swaps_the_window_and_serves_readers_meanwhile(new_client, cypher):
    old = write_csv([("a", "x", 1), ("gone", "x", 1), ("a", "old", 4)])
    new = write_csv([("a", "x", 2), ("b", "x", 1)])
    client, fresh = new_client(), new_client()
    client.load_clicks(old)
    client.compute("jaccard")
    with pytest.raises(InputError):
        client.load_clicks(write_csv([("a", "x", "many")]), replace=True)
    assert len(stored_edges(cypher, client.graph)) == 3

    client.load_clicks(new, replace=True)
    assert [entry.key for entry in client.similar("a")] == ["gone"]
    client.refresh()
    fresh.load_clicks(new)
    fresh.compute("jaccard")
    assert stored_edges(cypher, client.graph) == stored_edges(cypher, fresh.graph)
    assert (exported(client), client.status()[0].nodes) == (
        exported(fresh),
        fresh.status()[0].nodes,
    )
    assert not client.load_clicks(old).files[0].skipped


def test_a_graph_keeps_its_kind(client):
    client.load_clicks(write_csv([("a", "x")]))
    with pytest.raises(UsageError, match="holds clicks.*`graph`"):
        client.load_citations(write_csv([("a", "b")], ("citing", "cited")))


def test_titles_show_in_lists(client):
    titles = write_csv([("b", "Paper, B", "ml"), ("zz", "Unknown", "db")], ("id", "title", "class"))
    cites = write_csv([("a", "c"), ("b", "c"), ("a", "c")], ("citing", "cited"))
    assert client.load_citations(cites, titles=titles).titles == 1
    client.compute("coupling")
    assert [(entry.key, entry.score, entry.title) for entry in client.similar("a")] == [
        ("b", 1, "Paper, B")
    ]


@pytest.mark.parametrize("way", ["with the load", "later"])
def test_a_blank_cell_erases_no_title(client, cypher, way):
    header = ("id", "title", "class")
    titles = write_csv([("a", "Old", "ml"), ("a", "New", ""), ("a", " ", "")], header)
    cites = write_csv([("a", "c")], ("citing", "cited"))
    client.load_citations(cites, titles=titles if way == "with the load" else None)
    if way == "later":
        client.load_titles(titles)
    stored = "MATCH (p:Paper {graph: $graph, key: 'a'}) RETURN p.title, p.class"
    assert cypher(stored, graph=client.graph) == [("New", "ml")]
    client.load_titles(write_csv([("a", "", "db")], header))
    assert cypher(stored, graph=client.graph) == [("New", "db")]


def test_the_item_graph_is_kept_current(client, cypher):
    def check(edges):
        baskets = [
            {item for user, item, _ in edges if user == who} for who in {edge[0] for edge in edges}
        ]
        items = sorted(set().union(*baskets))
        counts = {
            pair: sum(set(pair) <= basket for basket in baskets) for pair in combinations(items, 2)
        }
        stored = stored_edges(cypher, client.graph, "Item", "CO_OCCURS")
        assert stored == [(*pair, {"count": count}) for pair, count in counts.items() if count]
        own = cypher(
            "MATCH (i:Item {graph: $graph}) RETURN i.key, i.count ORDER BY i.key",
            graph=client.graph,
        )
        assert own == [(item, sum(item in basket for basket in baskets)) for item in items]

    first, second, third = (
        random_edges("items", seed, 30, size, count)
        for seed, size, count in ((1, 20, 60), (2, 24, 9), (3, 9, 20))
    )
    header = "user", "item", "weight"
    client.load_items(write_csv(first, header), co_occurs=True)
    check(first)
    client.load_items(write_csv(second, header))
    check(first + second)
    client.load_items(write_csv(third, header), replace=True)
    check(third)


def test_baskets_from_two_files_stay_apart(client):
    client.load_items(write_csv([("milk", "tea")], None), baskets=True)
    client.load_items(again := write_csv([("milk", "bread")], None), baskets=True)
    client.load_items(again, baskets=True, force=True)
    client.compute("conditional-probability")
    assert {e.key: e.score for e in client.similar("milk")} == pytest.approx(
        {"bread": 2 / 3, "tea": 1 / 3}
    )
