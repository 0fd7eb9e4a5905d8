"""The public data sets, from file to SIMILAR_TO edges."""

import json
import random
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from pytest import approx
from support.running import ROOT, command_line, wait_until
from support.samples import exported, graph_of, lists_of, means, stored_edges
from support.watching import append, rotate

from graphsim import measures
from graphsim.domain.kinds import Kind
from graphsim.engines.plan import all_lists
from graphsim.graph.graph import Graph, View


@pytest.mark.parametrize(
    ("kind", "file", "options", "nodes", "edges", "weight"),
    [
        ("clicks", "zzquerylog/clicks.tsv", {}, {"queries": 461, "results": 4559}, 6000, 1_893_821),
        ("citations", "cora/cora.cites", {}, {"papers": 2708}, 5429, 5429),
        (
            "citations",
            "wiki-vote/Wiki-Vote.txt",
            {"preset": "snap"},
            {"papers": 7115},
            103_689,
            103_689,
        ),
        (
            "items",
            "ml-latest-small/ratings.csv",
            {},
            {"users": 610, "items": 9724},
            100_836,
            353_083,
        ),
        (
            "items",
            "groceries/groceries.csv",
            {"baskets": True},
            {"users": 9835, "items": 169},
            43_367,
            43_367,
        ),
    ],
)
def test_each_set_loads_with_its_counts(data, client, kind, file, options, nodes, edges, weight):
    summary = getattr(client, f"load_{kind}")(data / file, **options)
    status = client.status()[0]
    assert (status.nodes, status.edges, summary.total_weight) == (nodes, edges, weight)


def test_the_ubi_sample_accounts_for_all_its_clicks(data, client):
    summary = client.load_clicks(data / "ubi-sample/ubi_queries_events.ndjson")
    assert summary.total_weight + summary.files[0].left_out["clicks without a query"] == 287
    assert client.compute().weights == "expected click rate"


def test_zzquerylog_end_to_end(data, client):
    client.load_clicks(data / "zzquerylog/clicks.tsv")
    assert client.compute("simrank++").engine == "exact"
    best = {entry.key: entry.score for entry in client.similar("Ronaldo", limit=3)}
    assert best == approx(
        {"cristiano": 0.390, "cristiano ronaldo": 0.388, "al nassr": 0.131}, abs=5e-4
    )
    assert {e.key: e.score for e in client.similar("porto", limit=1)} == approx(
        {"fc porto": 0.517}, abs=5e-4
    )


def test_intent_on_zzquerylog(data, client):
    client.load_clicks(data / "zzquerylog/clicks.tsv")
    found = means(client.evaluate("intent", trials=0), "intent")
    assert found["held-out precision"] >= 0.95 and found["held-out coverage"] >= 0.18
    client.compute("intent")
    lists = {key: [e.key for e in client.similar(key)] for key in ("benf", "benfica", "messi")}
    assert lists == {"benf": ["benfica"], "benfica": [], "messi": []}
    assert not {"ben", "benfi", "spo", "sao", "the"} & {row[1] for row in exported(client)}
    assert [e.key for e in client.suggest("São Paolo", "intent")] == ["sao paulo"]


def test_bestbuy_as_a_growing_and_rotating_log_equals_one_load(data, new_client, cypher, folder):
    whole, fed, chance = new_client(), new_client(), random.Random(0)
    whole.load_clicks(data / "bestbuy/clicks.csv")
    header, *rows = (data / "bestbuy/clicks.csv").read_text().splitlines(keepends=True)
    append(log := folder / "clicks.csv", header + "".join(rows[:1000]))
    fed.load_clicks(log)
    flags = "--graph", fed.graph, "--watch", folder, "--watch-delay", 0.01, "--interval", 0.05
    ways = ["rename", "copytruncate", "gzip"] * 2
    with Path("worker.log").open("w") as events:
        worker = subprocess.Popen(command_line("worker", *flags), stderr=events)
    try:
        for day, way in enumerate(ways):
            text = "".join(rows[1000 + day * 5500 :][:5500])
            while text:  # in pieces that end anywhere, as a buffer does
                size = chance.randrange(80_000)
                append(log, text[:size])
                text = text[size:]
                time.sleep(chance.random() / 2)
            rotate(log, day, way)
            append(log, "" if way == "copytruncate" else header)
        wait_until(lambda: stored_edges(cypher, fed.graph) == stored_edges(cypher, whole.graph))
        time.sleep(1)
    finally:
        worker.terminate()
        worker.wait()
    jobs = list(map(json.loads, Path("worker.log").read_text().splitlines()))
    assert [job for job in jobs if job["event"] == "failed"] == []
    assert 1000 + sum(job.get("rows", 0) for job in jobs) == len(rows) == 33_892


def test_intent_on_later_clicks_of_bestbuy(data, client):
    header, *rows = (data / "bestbuy/clicks.csv").read_bytes().splitlines(keepends=True)
    cut = len(rows) * 7 // 10
    Path("past.csv").write_bytes(b"".join([header, *rows[:cut]]))
    Path("later.csv").write_bytes(b"".join([header, *rows[cut:]]))
    client.load_clicks("past.csv")
    evaluation = client.evaluate("intent", "simrank++", later="later.csv", trials=0)
    found = means(evaluation, "intent")
    assert found["held-out precision"] >= 0.8 and found["held-out coverage"] >= 0.67
    assert found["mean score"] == approx(found["held-out precision"], abs=0.1)
    assert found["unseen precision"] >= 0.7 and found["unseen coverage"] >= 0.38
    assert means(evaluation, "simrank++")["held-out precision"] == approx(0.617, abs=0.005)


@pytest.mark.parametrize(("engine", "least"), [("exact", 0.79), ("fast", 0.78)])
def test_text_diffusion_on_cora(data, engine, least):
    folder = data / "cora"
    cited_first, labels = (
        np.loadtxt(folder / f, str).tolist() for f in ("cora.cites", "labels.tsv")
    )
    words, label = (
        pl.read_csv(folder / "words.tsv", separator="\t", infer_schema=False),
        dict(labels),
    )
    graph = graph_of("citations", [(b, a) for a, b in cited_first]).with_texts(words, words, False)
    lists = lists_of(measures.TextDiffusion(), graph, 10, engine=engine)
    assert sum(label[a] == label[b] for a, b, _, _ in lists) / 27_080 >= least


@pytest.mark.parametrize(
    ("name", "direction", "parameters", "wanted"),
    [
        ("cocitation", None, {}, 0.184),
        ("coupling", None, {}, 0.462),
        ("ecbc", None, {}, 0.551),
        ("simrank", "in", {}, 0.270),
        ("simrank", "out", {}, 0.529),
        ("simrank", None, {}, 0.705),
        ("extended-simrank", None, {}, 0.691),
        ("matchsim", "out", {"iterations": 6}, 0.534),
        ("pagesim", None, {}, 0.594),
        ("extended-pagesim", None, {}, 0.701),
        ("diffusion", None, {}, 0.733),
        # No outside figure exists for these. They are the ones in docs/evaluation.md.
        ("rooted-pagerank", None, {}, 0.721),
        ("commute-time", None, {}, 0.622),
        ("max-flow", None, {}, 0.654),
        ("companion", None, {}, 0.542),
        ("preferential-attachment", None, {}, 0.607),
        ("minkowski", None, {}, 0.634),
    ],
)
def test_cora_same_class_share(data, name, direction, parameters, wanted):
    cited_first, labels = (
        [line.split() for line in (data / "cora" / f).read_text().splitlines()]
        for f in ("cora.cites", "labels.tsv")
    )
    graph, label = graph_of("citations", [(b, a) for a, b in cited_first]), dict(labels)
    measure = measures.create(name, **parameters)
    assert measure.plan(measure.view(graph, direction=direction)).engine == "exact"
    same = sum(
        label[a] == label[b] for a, b, _, _ in lists_of(measure, graph, 10, direction=direction)
    )
    assert same / 27_080 == approx(wanted, abs=0.002)


@pytest.mark.lengthy
def test_the_fast_engine_on_the_small_synthetic_log():
    generator = ROOT / "benchmarks/synthetic.py"
    subprocess.run([sys.executable, generator, "small", "small.tsv"], check=True)
    log = pl.read_csv("small.tsv", separator="\t")
    edges = log.select(
        source="query", target="ad", weight="clicks", rate=pl.col("clicks") / pl.col("impressions")
    )
    view, measure = View(Graph.from_edges(Kind.CLICKS, edges)), measures.SimRankPlusPlus()
    sources = np.arange(0, view.size, 9)
    exact = all_lists(measure.plan(view, "exact"), view.size, view.size, sources)
    fast = all_lists(measure.plan(view, "fast"), view.size, 10, sources)
    true = np.take_along_axis(exact.matrix(view.size)[sources].toarray(), fast.targets, axis=1)
    listed = fast.scores > 0
    right = listed & (true > 1e-3) & (true >= exact.scores[:, 9:10] - 1e-6)
    assert right.sum() / (exact.scores[:, :10] > 1e-3).sum() >= 0.98
    assert np.abs(fast.scores - true)[listed].mean() <= 0.01
