"""The measures in memory, with no database."""

import os
import subprocess
import sys
import tempfile
import warnings
from functools import partial

import numpy as np
import polars as pl
from scipy import sparse

from benchmarks import peers
from benchmarks.common import Inputs, accuracy, peak_memory, report, timed
from graphsim import machine, measures
from graphsim.engines.plan import all_lists, score_blocks
from graphsim.engines.steps import unit_rows
from graphsim.graph import Graph, Matrix, View
from graphsim.kinds import Kind
from graphsim.measures import Measure


def lists(
    measure: Measure, graph: Graph, engine: str = "auto", k: int = 10, **orientation: str
) -> Matrix:
    view = measure.view(graph, **orientation)
    return all_lists(measure.plan(view, engine), view.size, k).matrix(view.size)


def warm_up(measure: Measure, engine: str) -> None:
    measure.top_k(sparse.random_array((99, 99), density=0.05, rng=0), engine=engine)


def exact_simrank(inputs: Inputs) -> None:
    import networkx

    cora, measure = inputs.cora(), measures.SimRank()
    network = networkx.from_scipy_sparse_array(cora.weights, create_using=networkx.DiGraph)
    peer, theirs = timed(lambda: networkx.simrank_similarity(network, importance_factor=0.8))
    seconds, ours = timed(lambda: lists(measure, cora, "exact", direction="in").tocoo(), 4)
    gap = max(
        abs(theirs[a][b] - score) for a, b, score in zip(*ours.coords, ours.data, strict=True)
    )
    report("NetworkX, Cora, in (tolerance 1e-4)", peer)
    report(
        "graphsim (tolerance 1e-7)",
        seconds,
        f"{peer / seconds:.1f}x",
        f"largest difference {gap:.1e}",
    )


def fast_simrank(inputs: Inputs) -> None:
    graph, measure = inputs.clicks("sub5"), measures.SimRank()
    view = View(graph)
    sources = np.random.default_rng(0).choice(view.size, 200, replace=False)
    exact = peers.near_exact_simrank(
        measure.walk_steps(view), measure.walk_steps(view.opposite), sources
    )
    print(f"near-exact rows: max |s(v, v) - 1| = {abs(exact[range(200), sources] - 1).max():.4f}")
    peer, theirs = timed(lambda: peers.pruned_simrank(view))
    seconds, ours = timed(lambda: lists(measure, graph, "fast"), 2)
    report("pruned iteration, sub5 (synthetic)", peer, accuracy(exact, sources, theirs))
    report("graphsim, fast", seconds, f"{peer / seconds:.1f}x", accuracy(exact, sources, ours))


def fast_accuracy(inputs: Inputs) -> None:
    """Each fast engine against its exact one."""
    small, cora, wiki = (
        inputs.clicks("small"),
        inputs.cora(),
        inputs.citations("wiki-vote/Wiki-Vote.txt"),
    )
    cases = [("simrank++", "small (synthetic)", small), ("simrank", "wiki-vote", wiki)]
    cases += [
        (name, "Cora", cora) for name in ("simrank", "diffusion", "matchsim", "extended-simrank")
    ]
    for name, label, graph in cases:
        measure, view = measures.create(name), View(graph)
        sources = np.arange(0, view.size, max(view.size // 1000, 1))
        exact = all_lists(measure.plan(view, "exact"), view.size, view.size, sources).matrix(
            view.size
        )
        seconds, found = timed(partial(lists, measure, graph, "fast"), 2)
        report(f"{name}, {label}", seconds, accuracy(exact[sources].toarray(), sources, found))


def cosine(inputs: Inputs) -> None:
    import similaripy
    from implicit.nearest_neighbours import CosineRecommender
    from sparse_dot_topn import sp_matmul_topn

    warnings.simplefilter("ignore")
    graph, threads, measure = inputs.clicks("five"), machine.threads(), measures.Cosine()
    clicks = sparse.csr_matrix(graph.weights)

    def by_sparse_dot_topn() -> object:
        rows = sparse.csr_matrix(unit_rows(Matrix(clicks.T)))
        return sp_matmul_topn(rows, rows.T.tocsr(), 11, sort=True, n_threads=threads)

    # The peers list each node as its own neighbour, so they are asked for 11.
    times = {
        "sparse_dot_topn": by_sparse_dot_topn,
        "similaripy": lambda: similaripy.cosine(clicks.T, k=11, verbose=False, num_threads=threads),
        "implicit": lambda: CosineRecommender(K=11, num_threads=threads).fit(
            clicks, show_progress=False
        ),
    }
    best = np.inf
    for name, work in times.items():
        report(f"{name}, five (synthetic), ads", seconds := timed(work, 3)[0])
        best = min(best, seconds)

    def ours(side: str) -> object:
        view = measure.view(graph, side)
        return all_lists(measure.plan(view), view.size, 10)

    seconds, found = timed(lambda: ours("results"), 3)
    gap = abs(found.scores.sum() / peers.best_off_diagonal(by_sparse_dot_topn(), 10).sum() - 1)
    report(
        "graphsim",
        seconds,
        f"{best / seconds:.2f}x the best",
        f"sums of scores differ by {gap:.0e}",
    )
    report("graphsim, queries (the side with hubs)", timed(lambda: ours("queries"))[0])


def matchsim(inputs: Inputs) -> None:
    cora, measure = inputs.cora(), measures.MatchSim(iterations=3)
    peer, theirs = timed(lambda: peers.matchsim_by_scipy(cora.weights, 3))
    seconds, ours = timed(lambda: lists(measure, cora, "exact", direction="out").tocoo(), 3)
    gap = np.abs(theirs[ours.coords] - ours.data).max()
    report("loop over SciPy's solver, Cora, out, 3 rounds", peer)
    report("graphsim", seconds, f"{peer / seconds:.0f}x", f"largest difference {gap:.0e}")


def _every(graph: Graph, chosen: list[Measure]) -> None:
    for measure in chosen:
        engine = measure.plan(measure.view(graph)).engine
        report(f"{measure.name}, {engine}", timed(partial(lists, measure, graph))[0], peak_memory())


def hubs(inputs: Inputs) -> None:
    """Every citation measure on wiki-vote. The peak is that of the process so far."""
    usual = [m for m in map(measures.create, measures.names()) if Kind.CITATIONS in m.kinds]
    quick = measures.MatchSim(matching="approximate", max_neighbors=20)
    _every(
        inputs.citations("wiki-vote/Wiki-Vote.txt"),
        [quick if m.name == "matchsim" else m for m in usual],
    )


def items(inputs: Inputs) -> None:
    ratings = pl.read_csv(inputs.data("ml-latest-small/ratings.csv"), infer_schema=False)
    edges = ratings.select(source="userId", target="movieId", weight=pl.col("rating").cast(float))
    names = "cosine", "conditional-probability", "rp3beta", "ease", "simrank++"
    _every(Graph.from_edges(Kind.ITEMS, edges), list(map(measures.create, names)))


def _scale(inputs: Inputs, *sizes: str) -> None:
    measure = measures.SimRankPlusPlus()
    warm_up(measure, "fast")

    def stream(view: View) -> int:
        blocks = score_blocks(measure.plan(view, "fast").prepare(), np.arange(view.size), 10)
        return sum(np.count_nonzero(block.scores) for block in blocks)

    for size in sizes:
        view = View(inputs.clicks(size))
        seconds, count = timed(partial(stream, view))
        per_edge = f"{seconds / view.links.nnz * 1e6:.1f} µs an edge"
        report(
            f"simrank++, {size} (synthetic)", seconds, per_edge, f"{count:,} entries", peak_memory()
        )


def scale(inputs: Inputs) -> None:
    _scale(inputs, "sub1", "five")


def scale_full(inputs: Inputs) -> None:
    _scale(inputs, "sub1", "full")


def first_run(inputs: Inputs) -> None:
    """A new process on a tiny graph, before and after its kernels are cached."""
    cases = (
        ("simrank", "exact"),
        ("simrank", "fast"),
        ("cosine", "exact"),
        ("matchsim", "exact"),
        ("cohits", "exact"),
    )
    for name, engine in cases:
        code = f"import graphsim.measures as m; m.create({name!r})"
        code += f".top_k([[1, 1], [1, 1]], engine={engine!r})"
        with tempfile.TemporaryDirectory() as cache:
            env = os.environ | {"NUMBA_CACHE_DIR": cache}
            run = partial(subprocess.run, [sys.executable, "-c", code], env=env, check=True)
            cold, warm = timed(run)[0], timed(run)[0]
        report(f"{name}, {engine}, first run", cold, f"then {warm:.2f} s")


BENCHMARKS = (
    exact_simrank,
    fast_simrank,
    fast_accuracy,
    cosine,
    matchsim,
    hubs,
    items,
    scale,
    scale_full,
    first_run,
)
