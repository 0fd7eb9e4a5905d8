"""Blocks and pins, as a reader of the edges sees them."""

import random
import uuid
from pathlib import Path

import pytest
from support.killing import killed_at
from support.running import run_cli
from support.samples import exported, random_edges, stored_edges, write_csv

from graphsim.errors import InputError, NotFoundError, UsageError
from graphsim.jobs.decide.job import Decider
from graphsim.store.lease import Lease
from graphsim.store.list_writer import ListWriter

SHOP = [
    ("camera", "shop", 90), ("cameras", "shop", 9), ("dslr", "shop", 30), ("dslr", "lenses", 9),
    ("lens", "lenses", 20), ("lens", "shop", 12), ("tv", "screens", 40), ("telly", "screens", 8),
]  # fmt: skip


@pytest.fixture
def shop(client):
    client.load_clicks(write_csv(SHOP))
    client.compute("intent")
    return client


def rewrites(client, query, measure="intent"):
    rows = client.cypher("rewrites", {"query": query, "measure": measure}).rows
    return [row["rewrite"] for row in rows]


def literally_decided(computed, decisions, length):
    """From rows of (source, target, score, rank), and {(query, rewrite): verdict} in order."""
    rows = []
    for source in sorted({row[0] for row in computed} | {query for query, _ in decisions if query}):
        own = [(b, score) for a, b, score, _ in computed if a == source]
        best = max([1, *(score for _, score in own)])
        listed = [
            (b, best)
            for (a, b), verdict in decisions.items()
            if a == source and verdict == "pin" and (None, b) not in decisions
        ]
        for b, score in own:
            if (source, b) not in decisions and (None, b) not in decisions and len(listed) < length:
                listed.append((b, score))
        rows += [(source, b, score, rank) for rank, (b, score) in enumerate(listed, start=1)]
    return rows


def test_decisions_show_at_once_and_undoing_restores_everything(shop, cypher):
    shop.compute("simrank++")
    before, plain = exported(shop, "intent"), exported(shop, "simrank++")
    assert rewrites(shop, "cameras") == ["camera", "dslr", "lens"]
    assert shop.block(" Cameras", "DSLR").lists_changed == {"intent": 1}
    assert rewrites(shop, "cameras") == ["camera", "lens"]
    shop.block("camera")
    assert "camera" not in [row[1] for row in exported(shop, "intent")]
    shop.pin("cameras", "never searched")
    shop.pin("nor this", "tv")
    assert rewrites(shop, "cameras") == ["never searched", "lens"]
    assert rewrites(shop, "nor this") == ["tv"]
    assert [entry.key for entry in shop.suggest("cameras", "intent")] == ["never searched", "lens"]
    pinned = "MATCH (:Query {graph: $g})-[s {pinned: true}]->(b) RETURN b.key, s.score, s.rank"
    assert sorted(cypher(pinned, g=shop.graph)) == [("never searched", 1, 1), ("tv", 1, 1)]
    found = shop.explain("cameras", "dslr", "intent")
    assert found.stored_rank is None and "A block overrules" in found.notes[0]
    assert found.score == next(row[2] for row in before if row[:2] == ("cameras", "dslr"))
    assert shop.status()[0].results[0].edges == len(exported(shop, "intent"))
    assert exported(shop, "simrank++") == plain and shop.refresh() == []
    for decision in shop.decisions():
        shop.undo(*filter(None, (decision.query, decision.rewrite)))
    assert exported(shop, "intent") == before
    assert shop.status()[0].nodes["queries"] == 6


def test_they_hold_through_any_loads_refreshes_and_recomputes(new_client, cypher, monkeypatch):
    """A twin without decisions gives the computed lists. Some decisions fall in mid-run."""
    chance, decided, twin, decisions = random.Random(1), new_client(), new_client(), {}
    edges, commit = random_edges("clicks", 1, 12, 5, 40), ListWriter._commit
    keys = [*sorted({edge[0] for edge in edges}), "unseen"]

    def decide():
        a, b = chance.sample(keys, 2)
        action = chance.choice(["block", "block", "pin", "pin", "bar", "undo"])
        if action == "undo" and decisions:
            pair = chance.choice(list(decisions))
            decided.undo(*filter(None, pair))
            del decisions[pair]
        elif action == "bar" and sum(query is None for query, _ in decisions) < 2:
            decided.block(b)
            decisions[None, b] = "block"
        elif action in ("block", "pin") and (None, b) not in decisions:
            getattr(decided, action)(a, b)
            if decisions.get((a, b)) != action:
                decisions.pop((a, b), None)
                decisions[a, b] = action

    def commit_amid_decisions(writer, *arguments):
        if writer.lease.graph == decided.graph:
            decide()
        commit(writer, *arguments)
        blocked = {pair for pair, verdict in decisions.items() if verdict == "block"}
        shown = stored_edges(cypher, decided.graph, type="SIMILAR_TO")
        assert not any({(a, b), (None, b)} & blocked for a, b, _ in shown)

    def check():
        wanted = literally_decided(exported(twin), decisions, 3)
        assert exported(decided) == wanted
        assert decided.status()[0].results[0].edges == len(wanted)

    monkeypatch.setattr(ListWriter, "_commit", commit_amid_decisions)
    monkeypatch.setattr("graphsim.jobs.manage.status._MOST_COUNTED_EDGES", -1)  # the noted count
    for step in ("compute", "refresh", "replace", "refresh", "compute", "drop", "replace"):
        file = write_csv(chance.sample(edges, 12))
        for client in (decided, twin):
            client.load_clicks(file, replace=step == "replace")
            if step == "drop":
                client.drop_result("common-neighbors")
            if step in ("compute", "drop"):
                client.compute("common-neighbors", rewrites=True, top_k=3)
            else:
                assert [report.error for report in client.refresh()] == [None]
        check()
        for _ in range(3):
            decide()
        check()


def test_a_result_obeys_while_it_is_made_of_rewrites(shop):
    shop.block("tv", "telly")
    for filtered, wanted in [(False, ["telly"]), (True, []), (False, ["telly"])]:
        summary = shop.compute("jaccard", rewrites=filtered)
        assert rewrites(shop, "tv", "jaccard") == wanted
        assert summary.edges_stored == len(exported(shop, "jaccard"))


def test_a_decision_waits_for_no_lease(shop):
    with Lease(shop._database(), shop.graph):
        shop.block("tv", "telly")
        assert rewrites(shop, "tv") == []


@pytest.mark.parametrize("finish", ["worker", "next decision"])
def test_one_that_died_halfway_is_finished(shop, monkeypatch, finish):
    def die(*arguments):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Decider, "_apply_to", die)
        shop.block("telly")
    assert rewrites(shop, "tv") == ["telly"]
    shop.refresh() if finish == "worker" else shop.pin("lens", "dslr")
    assert rewrites(shop, "tv") == []


def test_on_an_attached_graph_no_node_is_added(client, cypher):
    label = f"Asked{uuid.uuid4().hex[:8]}"
    cypher(
        f"CREATE (r:{label}Result {{id: 0}}) WITH r UNWIND [1, 2, 3] AS id "
        f"CREATE (:{label} {{id: id}})-[:HIT]->(r)"
    )
    client.attach(label=label, target_label=f"{label}Result", relationship="HIT", key="id")
    client.compute("jaccard", rewrites=True)
    client.pin("1", "3")
    client.pin("1", "4")
    client.block("2")
    assert [(row[0], row[1]) for row in exported(client)] == [
        ("1", "3"), ("2", "1"), ("2", "3"), ("3", "1"),
    ]  # fmt: skip
    cypher(f"MATCH (r:{label}Result) CREATE (:{label} {{id: 4}})-[:HIT]->(r)")
    client.refresh()
    assert [entry.key for entry in client.similar("1")] == ["3", "4"]


def test_an_export_loads_back_exactly_and_is_safe_in_a_spreadsheet(shop, new_client):
    awkward = ["=1+1", "'=1", "'tis", "007", 'a,"b"', "a;b", "<b>", "null", "é" * 3000]
    for key in awkward:
        shop.pin("tv", key)
    shop.block(awkward[-1], "é" * 3001)
    shop.block("007")
    assert shop.export_decisions("decisions.csv") == 11
    assert '"pin","tv","\'=1+1"' in Path("decisions.csv").read_text()
    other = new_client()
    other.load_clicks(write_csv(SHOP))
    other.block("lens")
    assert other.load_decisions("decisions.csv").saved == 11
    summary = other.load_decisions("decisions.csv", replace=True)
    assert (summary.saved, summary.removed) == (0, 1)
    other.compute("intent")
    assert exported(other) == exported(shop)
    assert rewrites(other, "tv") == [key for key in awkward if key != "007"]


def test_a_bad_file_loads_nothing(shop):
    for row, message in [
        (("allow", "a", "b"), "line 3: The verdict is 'allow'"),
        (("pin", "", "b"), "line 3: A key is missing"),
        (("pin", "a", " A"), "line 3: 'a' is never its own rewrite"),
        (("pin", "TV", "telly"), "line 3: 'tv' → 'telly' is both blocked and pinned"),
    ]:
        file = write_csv([("Block", "tv", "telly"), row], ("verdict", "query", "rewrite"))
        with pytest.raises(InputError, match=message):
            shop.load_decisions(file)
    assert shop.decisions() == []


def test_mistakes_name_their_cure(shop, new_client):
    shop.block("telly")
    with pytest.raises(UsageError, match="blocked for every query.*`undo"):
        shop.pin("tv", "telly")
    with pytest.raises(NotFoundError, match="name it alone"):
        shop.undo("tv", "telly")
    with pytest.raises(UsageError, match="1 to 7,500 bytes"):
        shop.block(" ", "tv")
    papers = new_client()
    papers.load_citations(write_csv([("a", "b")], ("citing", "cited")))
    with pytest.raises(UsageError, match="clicks or items"):
        papers.block("a", "b")


def test_the_commands_and_dropping(shop, cypher):
    graph = "--graph", shop.graph
    assert run_cli("block", "tv", "telly", *graph).stdout == "Blocked. Lists changed: intent 1.\n"
    shop.block("lens")
    listed = run_cli("decisions", "--format", "csv", *graph).stdout.splitlines()
    assert [line.rsplit(",", 1)[0] for line in listed[1:]] == ["block,tv,telly", "block,,lens"]
    assert "blocks and pins go too (2)" in run_cli("drop", *graph, input="y\n").stderr
    assert cypher("MATCH (n {graph: $graph}) RETURN count(n)", graph=shop.graph) == [(0,)]


def test_replacing_them_puts_pins_in_the_files_order(shop):
    def load(*pins, **options):
        rows = [("pin", "lens", "dslr"), *(("pin", "tv", key) for key in pins)]
        return shop.load_decisions(write_csv(rows, ("verdict", "query", "rewrite")), **options)

    load("a", "b")
    assert load("b", "a").saved == 0 and rewrites(shop, "tv")[:2] == ["a", "b"]
    assert load("b", "a", replace=True).saved == 2 and rewrites(shop, "tv")[:2] == ["b", "a"]
    load("c", "b", "a", replace=True)
    assert load("c", "b", "a", replace=True).saved == 0
    shop.compute("intent")
    assert rewrites(shop, "tv")[:3] == ["c", "b", "a"]


def queries(client):
    return client.status()[0].nodes["queries"]


def test_the_queries_that_a_pin_added_go_with_its_last_result(shop):
    shop.compute("jaccard", rewrites=True)
    shop.pin("never searched", "nor this")
    shop.drop_result("jaccard")
    assert rewrites(shop, "never searched") == ["nor this"]
    with killed_at("DELETE result"):
        shop.drop_result("intent")
    shop.drop_result("intent")
    assert queries(shop) == 6
    shop.compute("intent")
    assert rewrites(shop, "never searched") == ["nor this"]


def test_undo_removes_the_queries_that_a_release_left_behind(shop, cypher):
    shop.drop_result("intent")
    shop.pin("tv", "never searched")
    cypher("CREATE (:Query {graph: $graph, key: 'never searched'})", graph=shop.graph)
    shop.undo("tv", "never searched")
    assert queries(shop) == 6


def test_a_pin_that_is_undone_during_a_load_leaves_no_query(shop):
    shop.pin("tv", "never searched")
    with killed_at("MERGE (a)-[r:CLICKED]"):
        shop.load_clicks(write_csv([("radio", "screens", 1)]))
    shop.undo("tv", "never searched")
    shop.refresh()
    assert queries(shop) == 7 and shop.status()[0].edges == len(SHOP) + 1
