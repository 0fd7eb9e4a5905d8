"""Time and memory on large graphs and on graphs with hubs, with no database."""

import multiprocessing
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from benchmarks.common import REPEATS, Inputs, Timing, in_turns, peak_memory, report
from benchmarks.scoring import streamed_entries, warm_up_graph
from graphsim import measures
from graphsim.domain.kinds import Engine, Kind
from graphsim.graph.graph import Graph
from graphsim.measures import Measure

SHORT_SECONDS = 15
"""A longer run is not repeated."""


def _report_alone(
    label: str, measure: Measure, read: Callable[[], Graph], engine: Engine = "auto"
) -> None:
    """In a new process, so that the peak is this measure's own, with Python and the graph."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        process.submit(_report, label, measure, read, engine).result()


def _report(label: str, measure: Measure, read: Callable[[], Graph], engine: Engine) -> None:
    graph = read()
    engine = measure.plan(measure.view(graph), engine).engine
    streamed_entries(measure, warm_up_graph(graph.kind), engine)
    run = {label: partial(streamed_entries, measure, graph, engine)}
    timing = in_turns(run, 1)[label]
    if timing.median < SHORT_SECONDS:
        timing = Timing(timing.times + in_turns(run, REPEATS - 1)[label].times, timing.outcome)
    per_edge = f"{timing.median / graph.weights.nnz * 1e6:.1f} µs an edge"
    entries = f"{timing.outcome:,} entries"
    report(f"{label}, {engine}", timing.median, timing.range, peak_memory(), per_edge, entries)


def hubs(inputs: Inputs) -> None:
    """Every citation measure on wiki-vote."""
    for measure in map(measures.create, measures.names()):
        label = measure.name
        if label == "matchsim":
            measure = measures.MatchSim(matching="approximate", max_neighbors=20)
            label = "matchsim (approximate, 20 neighbours)"
        if Kind.CITATIONS in measure.kinds:
            _report_alone(label, measure, inputs.wiki_vote)


def items(inputs: Inputs) -> None:
    for name in ("cosine", "conditional-probability", "rp3beta", "ease", "simrank++"):
        _report_alone(name, measures.create(name), inputs.movies)


def scale(inputs: Inputs) -> None:
    for size in ("sub1", "five"):
        label, read = f"simrank++, {size} (synthetic)", partial(inputs.clicks, size)
        _report_alone(label, measures.SimRankPlusPlus(), read, "fast")


BENCHMARKS = hubs, items, scale
