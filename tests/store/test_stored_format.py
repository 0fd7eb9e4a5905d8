"""What a release stored must open in every later one. Never edit a fixture; add the next."""

import base64
import json
import math
from pathlib import Path

import pytest
from pytest import approx
from support.samples import exported, graph_of, stored_edges, write_csv

import graphsim
from graphsim.engines.intent.rewriter import IntentEstimator
from graphsim.errors import DatabaseError, InputError
from graphsim.graph.graph import View
from graphsim.store import catalog
from graphsim.store.catalog import FORMAT_VERSION
from graphsim.store.statements import escaped

FIXTURES = Path(__file__).parent.with_name("fixtures")


def restore(cypher, fixture):
    ids = []
    for label, properties in fixture["nodes"]:
        if "data" in properties:
            properties["data"] = base64.b64decode(properties["data"])
        ids += cypher(f"CREATE (n:{escaped(label)}) SET n = $p RETURN elementId(n)", p=properties)[
            0
        ]
    for a, type, b, properties in fixture["relationships"]:
        text = "MATCH (a), (b) WHERE elementId(a) = $a AND elementId(b) = $b "
        cypher(text + f"CREATE (a)-[r:{type}]->(b) SET r = $p", a=ids[a], b=ids[b], p=properties)


def test_the_current_format_has_a_fixture():
    assert (FIXTURES / f"format-{FORMAT_VERSION}.json").exists()


def test_format_1_opens_whole(new_client, cypher):
    """A stale result, bid terms, an unfinished load, an item graph and an attached graph."""
    new_client().load_clicks(write_csv([("any", "thing")]))
    restore(cypher, json.loads((FIXTURES / "format-1.json").read_text()))
    clicks, items, own = (
        new_client(f"format 1 {name}") for name in ("clicks", "items", "attached")
    )

    assert [(e.key, e.score) for e in clicks.similar("camera", "bid")] == [("dslr", approx(0.3))]
    assert clicks.status()[0].state == "loading"
    Path("first.csv").write_bytes(
        b"query,ad,clicks,impressions\ncamera,shop,2,10\ndslr,shop,2,10\nlens,shop,2,10\n"
    )
    assert clicks.load_clicks("first.csv").files[0].skipped
    assert [report.error for report in clicks.refresh()] == [None]
    assert stored_edges(cypher, clicks.graph)[0] == (
        "camera",
        "shop",
        {"clicks": 4, "impressions": 20},
    )
    assert [(e.key, e.score) for e in clicks.similar("camera", "bid")] == [
        ("dslr", approx(0.3)),
        ("tripod", approx(0.3)),
    ]

    assert [load.number for load in clicks.status()[0].loads] == [1, 2]
    before = stored_edges(cypher, clicks.graph), exported(clicks, "bid")
    clicks.load_clicks(write_csv([("camera", "shop", 5), ("dslr", "other", 1)]), keep="0.001s")
    assert [report.error for report in clicks.refresh()] == [None, None]
    assert (stored_edges(cypher, clicks.graph), exported(clicks, "bid")) == before
    assert catalog.graph(clicks._database(), clicks.graph).rate_rule == "clicks / impressions"
    clicks.unload("first.csv")
    assert stored_edges(cypher, clicks.graph)[0][2] == {"clicks": 2, "impressions": 10}

    assert [(e.key, e.title) for e in items.recommend(user="ann")] == [("tea", "Green tea")]
    items.load_items(write_csv([("ann", "tea")], ("user", "item")))
    assert stored_edges(cypher, items.graph, "Item", "CO_OCCURS") == [("milk", "tea", {"count": 2})]

    assert exported(own) == [("1", "2", 1, 1), ("2", "1", 1, 1)]
    assert own.compute("coupling").lists_written == 0


@pytest.fixture
def misread(new_client, cypher):
    """Clients for graphs that were stored before the rules for their files were corrected."""
    if not cypher("MATCH (g:GraphsimGraph {graph: 'reader 1 ubi'}) RETURN g"):
        new_client().load_clicks(write_csv([("any", "thing")]))
        restore(cypher, json.loads((FIXTURES / "format-1-misread.json").read_text()))
    return lambda name: new_client(f"reader 1 {name}")


def test_stored_ubi_clicks_without_impressions_come_right(misread, client):
    old = misread("ubi")
    assert old.status()[0].results[0].stale and old.similar("mug")[0].score == approx(0.5)
    assert "share" in old.compute("simrank++", dry_run=True).weights
    assert "share" in old.refresh()[0].result.weights and old.refresh() == []
    client.load_clicks(
        write_csv([("mug", "X", 3), ("mug", "Y", 1), ("cup", "X", 1), ("cup", "Y", 3)])
    )
    client.compute("simrank++")
    assert exported(old) == exported(client)


def test_stored_ad_groups_do_not_split(misread, cypher):
    old, header = misread("ads"), ("Search term", "Campaign", "Ad group", "Clicks")
    summary = old.load_clicks(write_csv([("blue mug", "Kitchen", "Mugs", 1)], header), preset="ads")
    assert "--replace" in summary.notes[0]
    assert {edge[1] for edge in stored_edges(cypher, old.graph)} == {"Mugs"}
    alike = write_csv([("mug", "Kitchen", "Mugs", 1), ("mug", "Gifts", "Mugs", 1)], header)
    with pytest.raises(InputError, match="has the key 'Mugs'.*`replace`.*`campaign='none'`"):
        old.load_clicks(alike)
    old.load_clicks(alike, replace=True)
    assert {edge[1] for edge in stored_edges(cypher, old.graph)} == {
        "Gifts > Mugs",
        "Kitchen > Mugs",
    }


def test_stored_ids_do_not_split(misread):
    with pytest.raises(InputError, match="has the key '501.0', which these files give as '501'"):
        misread("orders").load_items(write_csv([("501.0", "K9")], ("user", "item")), whole_ids=True)


def test_a_file_that_was_misread_is_not_added_twice_and_is_pointed_out(misread):
    old, file = misread("console"), FIXTURES.with_name("cases") / "german-console.csv"
    summary = old.load_clicks(file)
    assert summary.files[0].skipped and "read files like" in summary.notes[0]
    assert old.load_clicks(file, replace=True).total_weight == 43
    assert not old.load_clicks(file).notes


@pytest.mark.parametrize("rows_above", [0, 2000])
def test_long_ids_that_reader_2_rounded_are_pointed_out_and_not_unloaded(
    rows_above, client, cypher
):
    row = '{"user": "a", "item": %d}\n'
    (file := Path("log.jsonl")).write_text(row % 1 * rows_above + row % (10**23 + 1))
    client.load_items(file)
    client.load_items(sound := write_csv([("a", "[1, 2]")], ("user", "items")))
    cypher("MATCH (l:GraphsimLoad {graph: $graph}) SET l.reader = 2", graph=client.graph)
    assert not client.load_items(sound).notes
    with pytest.raises(InputError, match="earlier graphsim read .* another way"):
        client.unload(file)
    assert "read files like" in client.load_items(file, force=bool(rows_above)).notes[0]


def test_ranks_that_reader_3_took_for_clicks_are_not_unloaded(client, cypher):
    file = write_csv([("a", "x", 3)], ("query", "url", "position_clicked"))
    client.load_clicks(file)
    cypher("MATCH (l:GraphsimLoad {graph: $graph}) SET l.reader = 3", graph=client.graph)
    assert "read files like" in client.load_clicks(file).notes[0]
    with pytest.raises(InputError, match="earlier graphsim read .* another way"):
        client.unload(file)


def test_stored_decisions_hold_and_can_be_undone(new_client, cypher):
    new_client().load_clicks(write_csv([("any", "thing")]))
    restore(cypher, json.loads((FIXTURES / "format-1-decisions.json").read_text()))
    old = new_client("format 1 decisions")
    assert [(d.verdict, d.query, d.rewrite) for d in old.decisions()] == [
        ("block", "camera", "dslr"),
        ("block", None, "lens"),
        ("pin", "camera", "tripod"),
    ]
    assert [entry.key for entry in old.similar("camera")] == ["tripod"]
    assert old.compute("jaccard", rewrites=True).lists_written == 0
    old.undo("camera", "dslr")
    old.undo("lens")
    assert [entry.key for entry in old.similar("camera")] == ["tripod", "dslr", "lens"]


def test_a_stored_model_keeps_its_meaning():
    stored = (
        '{"known": {"intercept": -0.5, "weights": {"next_click": 5.1, "overlap": 1.5, '
        '"rarity": -3.1, "wording": 1.8, "numbers_differ": -0.5}, "queries": 960}, '
        '"unseen": {"intercept": -0.7, "weights": {"next_click": 7.0, "wording": 0.2, '
        '"numbers_differ": -1.0}, "queries": 1848}, "clicks": 11.0}'
    )
    view = View(graph_of("clicks", [("tv", "x", 3), ("screen", "x", 9)]))
    estimator = IntentEstimator(view, 0.5, 0).reusing(stored)
    log_odds = -0.5 + 5.1 * (0.75**0.5 - 0.3**0.5) + 1.5 * math.asinh(0.7 * 3**0.5) - 3.1 / 4
    wanted = 9 / 9.15 / (1 + math.exp(-log_odds))
    assert estimator.model.scores(estimator.signals.pair(1, 0)) == approx([wanted])


def test_a_newer_format_is_refused(client, cypher):
    client.load_clicks(write_csv([("any", "thing")]))
    cypher("MATCH (f:GraphsimFormat) SET f.version = f.version + 1")
    try:
        with graphsim.connect() as other, pytest.raises(DatabaseError, match="Upgrade graphsim"):
            other.status()
        with pytest.raises(DatabaseError, match="Upgrade graphsim"):
            client.compute()
    finally:
        cypher("MATCH (f:GraphsimFormat) SET f.version = f.version - 1")
