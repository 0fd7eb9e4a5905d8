"""graphsim against its peers, in memory.

Every side gets one untimed run on the same small graph, then the same number of timed runs in
turns, on the same number of threads. Each starts from a graph that is in its own format already.
"""

import os
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from benchmarks import peers
from benchmarks.accuracy import accuracy, judged_rows
from benchmarks.common import Inputs, Timing, in_turns, report
from benchmarks.scoring import lists, warm_up_graph
from graphsim import measures
from graphsim.engines.dense import TOLERANCE
from graphsim.engines.plan import all_lists
from graphsim.graph.graph import Graph
from graphsim.graph.top_k import TopK
from graphsim.runtime import machine

Sides = dict[str, Callable[[], Any]]
OURS = "graphsim"
NETWORKX_TOLERANCE = 1e-4  # its default


def _compare(title: str, sides_for: Callable[[Graph], Sides], graph: Graph) -> dict[str, Timing]:
    print(f"{title}; threads: {machine.threads()}", flush=True)
    in_turns(sides_for(warm_up_graph(graph.kind)), repeats=1)
    timings = in_turns(sides_for(graph))
    for name, timing in timings.items():
        ratio = f"{timing.median / timings[OURS].median:.2f}x graphsim's time"
        notes = [timing.range] if name == OURS else [timing.range, ratio]
        report(name, timing.median, *notes)
    return timings


def exact_simrank(inputs: Inputs) -> None:
    import networkx

    def sides(graph: Graph) -> Sides:
        network = networkx.from_scipy_sparse_array(
            graph.weights.sign(), create_using=networkx.DiGraph
        )
        return {
            "NetworkX": partial(
                networkx.simrank_similarity,
                network,
                importance_factor=0.8,
                tolerance=NETWORKX_TOLERANCE,
            ),
            OURS: partial(lists, measures.SimRank(decay=0.8), graph, "exact", direction="in"),
        }

    timings = _compare("simrank, Cora, in", sides, inputs.cora())
    theirs, ours = timings["NetworkX"].outcome, timings[OURS].outcome.todok()
    gap = max(abs(theirs[a][b] - score) for (a, b), score in ours.items())
    print(f"NetworkX stops at a change of {NETWORKX_TOLERANCE:.0e}, and returns all pairs.")
    print(f"graphsim goes on to {TOLERANCE:.0e}, which is fixed, and returns each node's best ten.")
    print(f"Largest difference: {gap:.1e}")


def fast_simrank(inputs: Inputs) -> None:
    def sides(graph: Graph) -> Sides:
        return {
            "pruned iteration": partial(peers.pruned_simrank, graph.weights, machine.threads()),
            OURS: partial(lists, measures.SimRank(decay=0.8), graph, "fast"),
        }

    graph = inputs.clicks("sub5")
    timings = _compare("simrank, sub5 (synthetic), both approximate", sides, graph)
    sources, verdict = judged_rows(graph)
    for name, timing in timings.items():
        print(f"{name}: {accuracy(verdict.scores, sources, timing.outcome)}")


def cosine(inputs: Inputs) -> None:
    import similaripy
    from implicit.nearest_neighbours import CosineRecommender

    warnings.simplefilter("ignore")
    threads, measure = machine.threads(), measures.Cosine()

    def ranked_ads(graph: Graph) -> TopK:
        view = measure.view(graph, "results")
        return all_lists(measure.plan(view), view.size, 10)

    def sides(graph: Graph) -> Sides:
        clicks = sparse.csr_matrix(graph.weights)
        # The peers list each node as its own neighbour, so they are asked for 11.
        return {
            "sparse_dot_topn": partial(peers.cosine_of_columns, clicks, 11, threads),
            "similaripy": partial(
                similaripy.cosine, clicks.T, k=11, verbose=False, num_threads=threads
            ),
            "implicit": lambda: CosineRecommender(K=11, num_threads=threads).fit(
                clicks, show_progress=False
            ),
            OURS: partial(ranked_ads, graph),
        }

    timings = _compare("cosine, five (synthetic), ads", sides, inputs.clicks("five"))
    theirs = peers.best_off_diagonal(timings["sparse_dot_topn"].outcome, 10)
    gap = abs(timings[OURS].outcome.scores.sum() / theirs.sum() - 1)
    print("The peers return a SciPy matrix, graphsim two arrays; similaripy uses single precision.")
    print(f"The sums of graphsim's and sparse_dot_topn's scores differ by {gap:.0e}")


def matchsim(inputs: Inputs) -> None:
    os.environ["GRAPHSIM_THREADS"] = "1"  # a loop in Python can use no more
    peer, measure = "a loop over SciPy's solver", measures.MatchSim(iterations=3)

    def sides(graph: Graph) -> Sides:
        return {
            peer: partial(peers.matchsim_by_scipy, graph.weights, measure.iterations),
            OURS: partial(lists, measure, graph, "exact", direction="out"),
        }

    timings = _compare("matchsim, Cora, out, 3 rounds", sides, inputs.cora())
    theirs, ours = timings[peer].outcome, timings[OURS].outcome.tocoo()
    print(f"Largest difference: {np.abs(theirs[ours.coords] - ours.data).max():.0e}")


BENCHMARKS = exact_simrank, fast_simrank, cosine, matchsim
