"""Choosing an engine, refusing a job, and the kernels' own guarantees."""

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from support.samples import graph_of, lists_of, random_edges, scores_of, topic_edges

from graphsim import measures
from graphsim.domain.kinds import Kind
from graphsim.engines.paths import low_conductance_set
from graphsim.engines.plan import all_lists
from graphsim.engines.rewrites import RewriteFilter
from graphsim.errors import TooLargeError, UsageError
from graphsim.graph.graph import Graph, View
from graphsim.kernels import matching


def large_view(nodes=200_000, degree=3, kind=Kind.CITATIONS):
    rows = np.repeat(np.arange(nodes), degree)
    columns = np.random.default_rng(0).integers(nodes, size=len(rows))
    return View(
        Graph.from_matrix(
            kind, sparse.coo_array((np.ones(len(rows)), (rows, columns)), (nodes, nodes))
        )
    )


def test_auto_is_exact_only_while_that_is_quick():
    assert measures.SimRank().plan(View(graph_of("clicks", topic_edges(0)))).engine == "exact"
    assert measures.SimRank().plan(large_view()).engine == "fast"


def test_auto_is_exact_only_while_that_fits(monkeypatch):
    monkeypatch.setenv("GRAPHSIM_MAX_MEMORY", "10m")
    assert measures.SimRank().plan(View(graph_of("clicks", topic_edges(0)))).engine == "fast"


@pytest.mark.parametrize(
    ("measure", "engine", "message"),
    [
        (measures.SimRank(), "exact", r"needs about [\d,.]+ GB.*`engine='fast'`"),
        (measures.PageSim(radius=15), "auto", r"needs about.*`radius`"),
        (measures.EASE(), "auto", r"limit is 30,000\. Use slim"),
    ],
)
def test_a_job_that_cannot_fit_is_refused_with_advice(measure, engine, message):
    with pytest.raises(TooLargeError, match=message):
        measure.plan(large_view(), engine)


def test_a_hopelessly_slow_job_is_refused_unless_an_engine_is_named(monkeypatch):
    monkeypatch.setenv("GRAPHSIM_THREADS", "2")
    view = large_view(4000, 400)
    with pytest.raises(TooLargeError, match=r"roughly \d+ h.*max_neighbors=20"):
        measures.MatchSim().plan(view)
    assert measures.MatchSim().plan(view, "fast").engine == "fast"


@pytest.mark.parametrize("name", ["simrank", "simrank++"])
def test_the_walk_is_close_to_exact_on_a_graph_with_hubs(name):
    graph, measure = graph_of("clicks", topic_edges(1, topics=12)), measures.create(name)
    exact = scores_of(measure, graph, engine="exact")
    fast = lists_of(measure, graph, 10, engine="fast")
    tenth = {a: score for a, _, score, rank in lists_of(measure, graph, 10) if rank == 10}
    assert np.mean([abs(score - exact[a, b]) for a, b, score, _ in fast]) < 0.01
    assert np.mean([exact[a, b] >= tenth.get(a, 0) - 1e-6 for a, b, _, _ in fast]) > 0.97


def test_matchings_against_scipy():
    random, space = np.random.default_rng(0), matching.workspace(12)
    for _ in range(300):
        shape = random.integers(1, 13, 2)
        weights = random.integers(0, 5, shape) / 4 * (random.random(shape) < 0.7)
        space.weights[: weights.size] = weights.ravel()
        best = weights[linear_sum_assignment(weights, maximize=True)].sum()
        assert matching.match(space, *shape, True) == approx(best)
        assert best / 2 <= matching.match(space, *shape, False) <= best + 1e-9


def test_a_measure_runs_on_a_matrix():
    links = sparse.csr_array([[0, 0, 1], [0, 0, 1], [0, 0, 5]])
    assert measures.Coupling().top_k(links).toarray().tolist() == [[0, 1, 0], [1, 0, 0], [0, 0, 0]]
    assert measures.Jaccard().top_k(links.T, 1, kind="items").nnz == 3
    with pytest.raises(UsageError, match="negative"):
        measures.Jaccard().top_k(-links)


def test_the_rewrite_pipeline():
    weights = {
        "camera": 9,
        "cameras": 8,
        "lens cap": 7,
        "lens caps": 6,
        "tripod": 5,
        "tripods": 4,
        "bag": 3,
    }
    graph = graph_of("clicks", [e for q, w in weights.items() for e in ((q, "shop", w), (q, q, 1))])
    view = View(graph)
    candidates = all_lists(measures.Cosine().plan(view), view.size, 100)

    def rewrites(bids, k):
        kept = RewriteFilter(view.keys, "english", bids and pl.Series(bids))(candidates, k).edges(
            view.keys
        )
        return kept.filter(pl.col("source") == "camera")["target"].to_list()

    assert rewrites(None, 5) == ["lens cap", "tripod", "bag"]
    assert rewrites(None, 2) == ["lens cap", "tripod"]
    assert rewrites(["cameras", "tripods", "bag"], 5) == ["tripods", "bag"]


def test_local_pagerank_finds_a_planted_community():
    groups = [
        [(f"{g}{a}", f"{g}{b}") for a, b, _ in random_edges("citations", 1, 30, 30, 200)]
        for g in "abc"
    ]
    view = View(
        graph_of(
            "citations",
            [*groups[0], *groups[1], *groups[2], ("an001", "bn001"), ("bn002", "cn002")],
        )
    )
    members, conductance = low_conductance_set(view.links, np.array([3]), 45)
    assert sorted(view.keys.gather(members)) == [key for key in view.keys if key.startswith("a")]
    assert conductance == approx(1 / view.links[members].nnz)
