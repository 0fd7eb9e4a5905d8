"""A load that is taken back, or expires, leaves the graph that never had it."""

import gzip
import json
import random
import time
import zipfile
from pathlib import Path

import pytest
from pytest import approx
from support.running import run_cli
from support.samples import FIGURE_3, exported, stored_edges, write_csv

from graphsim.errors import InputError, NotFoundError, UsageError

CLICK_HEADERS = [
    ("query", "ad", "clicks"),
    ("query", "ad", "clicks", "impressions"),
    ("query", "ad", "clicks", "impressions", "position"),
]


def whole_state(client, cypher):
    """All that a reader can see, and the bookkeeping on edges."""
    nodes = cypher(
        """MATCH (n:Query|Result|Paper|User|Item {graph: $graph})
        RETURN labels(n)[0] AS label, n.key AS key, n.count ORDER BY label, key""",
        graph=client.graph,
    )
    edges = cypher(
        """MATCH (a:Query|Paper|User|Item {graph: $graph})-[r]->(b)
        RETURN type(r) AS type, r.measure AS name, a.key AS a, b.key AS b, r {.*, measure: 0}
        ORDER BY type, name, a, b""",
        graph=client.graph,
    )
    return nodes, edges


def assert_same(client, other, cypher):
    (nodes, edges), (wanted_nodes, wanted_edges) = (whole_state(c, cypher) for c in (client, other))
    assert nodes == wanted_nodes
    assert edges == [(*edge[:4], approx(edge[4], rel=1e-11)) for edge in wanted_edges]


def random_load(case, chance):
    """A file, and its options. Pairs repeat among loads, and some rows add nothing."""
    pairs = sorted({(f"n{chance.randrange(7)}", f"n{chance.randrange(6)}") for _ in range(12)})
    if case == "clicks":
        header = chance.choices(CLICK_HEADERS, [1, 1, 3])[0]
        rows = [(*p, c := chance.randrange(3), c + chance.randrange(1, 9), 3) for p in pairs]
        return write_csv([row[: len(header)] for row in rows], header), {}
    if case == "citations":
        return write_csv(pairs, ("citing", "cited")), {}
    rows = [(*pair, chance.choice([0, 0.1, 0.2, 3, 19.99])) for pair in pairs]
    if case == "links":
        return write_csv(rows, ("source", "target", "weight")), {"links": True}
    repeats = chance.choice(["sum", "last", "max"]) if case == "ratings" else "sum"
    return write_csv(rows, ("user", "item", "rating")), {"co_occurs": True, "repeats": repeats}


@pytest.mark.parametrize("case", ["clicks", "citations", "items", "ratings", "links"])
def test_the_graph_equals_one_that_never_had_the_load(new_client, cypher, case):
    chance, client = random.Random(case), new_client()
    method = f"load_{case if case in ('clicks', 'citations') else 'items'}"
    names = ["jaccard", "simrank++"]
    loads = [random_load(case, chance) for _ in range(4)]
    for at, (file, options) in enumerate(loads):
        getattr(client, method)(file, keep="1d" if at % 2 else None, **options)
    for name in names:
        client.compute(name, top_k=9)
    for _ in range(2):
        client.unload(loads.pop(chance.randrange(len(loads)))[0])
        assert [report.error for report in client.refresh()] == [None, None]
        never = new_client()
        for file, options in loads:
            getattr(never, method)(file, **options)
        for name in names:
            never.compute(name, top_k=9)
        assert_same(client, never, cypher)
    client.unload(*(file for file, _ in loads))
    client.refresh()
    assert whole_state(client, cypher) == ([], []) and client.status()[0].loads == []


def test_a_window_rolls_without_the_files(new_client, cypher):
    client, never = new_client(), new_client()
    old, recent = write_csv(FIGURE_3), write_csv([("camera", "hp"), ("laptop", "hp")])
    client.load_clicks(old, keep="0.01s")
    client.load_clicks(recent, keep="30d")
    client.compute("simrank")
    first, second = client.status()[0].loads
    assert first.expires_in_seconds <= 0 and second.expires_in_seconds == approx(30 * 86400, abs=99)
    old.unlink()
    expiry, refresh = client.refresh()
    assert (expiry.job, expiry.unload.edges_removed) == ("expire load 1", 7)
    assert refresh.result.reason == "8 pairs expired" and client.refresh() == []
    never.load_clicks(recent)
    never.compute("simrank")
    assert_same(client, never, cypher)
    assert "never does" in client.load_clicks(write_csv([("pc", "hp")])).notes[0]
    client.unload(recent)
    client.refresh()
    assert cypher("MATCH (b:GraphsimBatch {graph: $graph}) RETURN b", graph=client.graph) == []
    client.drop_graph()
    assert cypher("MATCH (n {graph: $graph}) RETURN n", graph=client.graph) == []


def test_a_wrong_file_no_longer_costs_the_graph_its_rates(client):
    client.load_clicks(write_csv([("a", "x", 1, 4), ("b", "x", 1, 2)], CLICK_HEADERS[1]))
    wrong = write_csv([("a", "x", 9)])
    assert "goes without" in client.load_clicks(wrong).notes[0]
    assert "share" in client.compute("simrank++").weights
    client.unload(wrong)
    assert client.refresh()[0].result.weights == "clicks / impressions"


def test_files_are_read_again_as_they_were_then(client, cypher):
    client.load_clicks(write_csv([("mug", "x", 1)]))
    before = stored_edges(cypher, client.graph)
    with zipfile.ZipFile("logs.zip", "w") as archive:
        archive.writestr("a.csv", "w;p;n;land\nMug;x;2;de\ncup;x;3;fr\nbad;x;?;de\nrare;x;1;de\n")
        archive.writestr("notes.txt", "not a log")
    options = {"source": "w", "target": "p", "weight": "n", "where": "land=de", "min_clicks": 2}
    client.load_clicks("logs.zip", member="*.csv", skip_bad=True, **options)
    Path("logs.zip").rename("moved.zip")
    assert client.unload("moved.zip")[0].edges == 1
    assert stored_edges(cypher, client.graph) == before
    assert client.unload("moved.zip") == []
    assert (
        not client.load_clicks("moved.zip", member="*.csv", skip_bad=True, **options)
        .files[0]
        .skipped
    )


def test_a_forced_copy_of_baskets_is_taken_back_alone(client, cypher):
    Path("baskets.txt").write_text("milk,tea\nmilk,bread\n")
    client.load_items("baskets.txt", baskets=True)
    once = stored_edges(cypher, client.graph, "User", "CHOSE")
    client.load_items("baskets.txt", baskets=True, force=True)
    client.unload("baskets.txt")
    assert stored_edges(cypher, client.graph, "User", "CHOSE") == once


def test_what_cannot_be_taken_back_is_named_and_changes_nothing(client, cypher):
    a, b, c = (write_csv([(query, "x")], name=f"{query}.csv") for query in "abc")
    client.load_clicks(a, b)
    client.load_clicks(c)
    Path("copy.gz").write_bytes(gzip.compress(c.read_bytes()))
    write_csv([("corrected", "x")], name=c)
    before = stored_edges(cypher, client.graph)
    for arguments, options, error, message in [
        ([a], {}, UsageError, "together.*`load=1`"),
        ([c], {}, InputError, "c.csv has changed since.*Give a copy"),
        ([a, b, "other.csv"], {}, NotFoundError, "No load .* read other.csv"),
        ([], {"load": 7}, NotFoundError, "no load 7"),
        ([], {}, UsageError, "Name the files"),
        ([a], {"load": 1}, UsageError, "not both"),
    ]:
        with pytest.raises(error, match=message):
            client.unload(*arguments, **options)
    assert stored_edges(cypher, client.graph) == before
    assert [summary.number for summary in client.unload("copy.gz", a, b)] == [2, 1]
    client.load_clicks(a)
    client.load_clicks(b, replace=True)
    with pytest.raises(UsageError, match="what it replaced is gone"):
        client.unload(b)


def test_an_expiry_that_fails_is_shown_and_the_results_go_on(client):
    header = ("user", "item", "rating")
    client.load_items(base := write_csv([("ann", "tea", 1), ("ann", "jam", 1)], header))
    client.compute("cosine")
    client.load_items(write_csv([("ann", "tea", 5)], header), repeats="last", keep="0.01s")
    base.rename("away")
    time.sleep(0.02)
    expiry, refresh = client.refresh()
    assert "has gone since" in expiry.error and refresh.error is None
    assert client.status()[0].error == expiry.error
    Path("away").rename(base)
    assert not any(report.error for report in client.refresh())
    assert client.status()[0].error is None and exported(client)


@pytest.mark.parametrize("length", ["30", "1m", "0d", "-1d", "soon", ""])
def test_a_length_needs_a_plain_unit(client, length):
    with pytest.raises(UsageError, match="such as 4w, 30d"):
        client.load_clicks(write_csv(FIGURE_3), keep=length)


def test_the_command_asks_first_and_status_lists_the_loads(client):
    client.load_clicks(write_csv(FIGURE_3, name="first.csv"))
    client.load_clicks(write_csv([("a", "b")], name="wrong.csv"), keep="30d")
    graph = "--graph", client.graph
    assert run_cli("status", *graph).stdout.split()[-6:-5] == ["wrong.csv"]
    assert "Nothing was unloaded" in run_cli("unload", "wrong.csv", *graph, code=1).stderr
    done = run_cli("unload", "--load", 2, "--yes", "--format", "json", *graph)
    assert json.loads(done.stdout)[0]["edges_removed"] == 1
    assert [load.files for load in client.status()[0].loads] == [["first.csv"]]
