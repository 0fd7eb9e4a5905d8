"""What a release stored must open in every later one. Never edit a fixture; add the next."""

import base64
import json
import math
from pathlib import Path

import pytest
from pytest import approx
from samples import exported, graph_of, stored_edges, write_csv

import graphsim
from graphsim.engines.intent.rewriter import Preparation
from graphsim.errors import DatabaseError
from graphsim.graph import View
from graphsim.store.catalog import FORMAT_VERSION
from graphsim.store.statements import escaped

FIXTURES = Path(__file__).with_name("fixtures")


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

    assert [(e.key, e.title) for e in items.recommend(user="ann")] == [("tea", "Green tea")]
    items.load_items(write_csv([("ann", "tea")], ("user", "item")))
    assert stored_edges(cypher, items.graph, "Item", "CO_OCCURS") == [("milk", "tea", {"count": 2})]

    assert exported(own) == [("1", "2", 1, 1), ("2", "1", 1, 1)]
    assert own.compute("coupling").lists_written == 0


def test_a_stored_model_keeps_its_meaning():
    stored = (
        '{"known": {"intercept": -0.5, "weights": {"next_click": 5.1, "overlap": 1.5, '
        '"rarity": -3.1, "wording": 1.8, "numbers_differ": -0.5}, "queries": 960}, '
        '"unseen": {"intercept": -0.7, "weights": {"next_click": 7.0, "wording": 0.2, '
        '"numbers_differ": -1.0}, "queries": 1848}, "clicks": 11.0}'
    )
    view = View(graph_of("clicks", [("tv", "x", 3), ("screen", "x", 9)]))
    preparation = Preparation(view, 0.5, 0).reusing(stored)
    log_odds = -0.5 + 5.1 * (0.75**0.5 - 0.3**0.5) + 1.5 * math.asinh(0.7 * 3**0.5) - 3.1 / 4
    wanted = 9 / 9.15 / (1 + math.exp(-log_odds))
    assert preparation.model.scores(preparation.signals.pair(1, 0)) == approx([wanted])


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
