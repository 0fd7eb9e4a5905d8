"""From a synthetic log and an empty home to the first answer in Cypher."""

import time
from collections.abc import Callable
from functools import partial

import polars as pl

from benchmarks import scripts
from benchmarks.common import REPEATS, Inputs, Timing, command, report, timed
from benchmarks.homes import JointMemory, driver_for, empty_home, store_size
from benchmarks.latency import polling, some_queries
from benchmarks.workers import refresh_once
from graphsim import measures
from graphsim.engines.plan import all_lists
from graphsim.graph.graph import View
from graphsim.server import LocalServer
from graphsim.store.statements import statement

MEASURE = "simrank++"


def _rewrites(queries: list[str], measure: str) -> list[list[object]]:
    """Those of the first query that has any."""
    with driver_for(LocalServer().start()) as driver, driver.session() as session:
        for query in queries:
            read = statement("queries/rewrites", graph="default", query=query, measure=measure)
            if rows := session.run(*read).values():
                return rows
    raise RuntimeError("No query has a rewrite.")


def _build(inputs: Inputs, size: str, measure: str) -> str:
    _, summary, peak = command("build", "clicks", inputs.log(size), "--measure", measure)
    stored = summary["compute"]["edges_stored"]
    return f"{summary['way']}, {summary['seconds']}, {stored:,} edges, {peak}"


def _load_and_compute(inputs: Inputs) -> str:
    loading, _, _ = command("load", "clicks", inputs.log("sub1"))
    computing, summary, peak = command("compute", MEASURE)
    return f"start and load {loading:.1f} s, compute {computing:.1f} s {summary['seconds']}, {peak}"


def _script(script: scripts.Script, inputs: Inputs, lists: pl.DataFrame) -> str:
    with driver_for(LocalServer().start()) as driver, driver.session() as session:
        script(session, inputs.log("sub1"), lists)
    return "given the lists"


def _each_on_a_new_home(
    sides: dict[str, Callable[[], str]], answer: Callable[[str], object]
) -> dict[str, Timing]:
    """By turns. The clock stops at the answer, before the server does."""
    runs: dict[str, list[tuple[float, object]]] = {name: [] for name in sides}
    for _ in range(REPEATS):
        for name, fill in sides.items():
            with empty_home(), JointMemory() as memory:
                start = time.perf_counter()
                note, rows = fill(), answer(name)
                runs[name].append((time.perf_counter() - start, rows))
            report(f"  {name}", runs[name][-1][0], note, str(memory))
    return {name: Timing([time for time, _ in its], its[-1][1]) for name, its in runs.items()}


def sub1(inputs: Inputs) -> None:
    """Every side starts its own new server, reads the same file and stores the same edges."""
    measure, queries = measures.create(MEASURE), some_queries(inputs.log("sub1"), 20)

    def score() -> pl.DataFrame:
        view = View(inputs.clicks("sub1"))
        return all_lists(measure.plan(view), view.size, 10).edges(view.keys)

    scoring, lists = timed(score, REPEATS)
    report("scoring, which the scripts are spared", scoring)
    sides = {
        "build": partial(_build, inputs, "sub1", MEASURE),
        "load, then compute": partial(_load_and_compute, inputs),
        "UNWIND + MERGE": partial(_script, scripts.by_merge, inputs, lists),
        "bare CREATE": partial(_script, scripts.by_create, inputs, lists),
    }
    timings = _each_on_a_new_home(sides, lambda side: _rewrites(queries, MEASURE))
    for name, timing in timings.items():
        if timing.outcome != timings["build"].outcome:
            raise RuntimeError(f"{name} and build give different answers.")
        report(name, timing.median, timing.range, f"{timing.median / timings['build'].median:.2f}x")


def text_build(inputs: Inputs) -> None:
    queries = some_queries(inputs.log("sub1"), 20)
    sides = {name: partial(_build, inputs, "sub1", name) for name in ("intent", "text-diffusion")}
    for name, timing in _each_on_a_new_home(sides, partial(_rewrites, queries)).items():
        report(f"build, {name}", timing.median, timing.range)


def once_memory(inputs: Inputs) -> None:
    """`build`, and `worker --once` an hour later. Each starts Neo4j, with the same settings."""
    queries, hour = some_queries(inputs.log("five"), 20), inputs.log("five", hour=1)
    measures.create(MEASURE).top_k([[1, 0], [1, 1]], engine="fast")  # neither side compiles
    with empty_home() as server:
        with JointMemory() as building:
            seconds, _ = timed(
                lambda: (_build(inputs, "five", MEASURE), _rewrites(queries, MEASURE))
            )
        report("build, to the first answer", seconds, building.by_part(), store_size())
        command("load", "clicks", hour)
        server.stop()
        with JointMemory() as refreshing:
            seconds, job = timed(refresh_once)
        written = f"{job['edges_written']:,} of {job['edges_stored']:,} edges written"
        report("worker --once", seconds, refreshing.by_part(), str(job["seconds"]), written)
    print(
        f"worker --once over build: {refreshing.peak / building.peak:.2f}x with Neo4j, "
        f"{refreshing.graphsim_peak / building.graphsim_peak:.2f}x for graphsim alone"
    )


def full(inputs: Inputs) -> None:
    """One run: the build, then an hour's load and refresh while a reader polls."""
    queries, hour = some_queries(inputs.log("full"), 200_000), inputs.log("full", hour=1)
    with empty_home() as server:
        with JointMemory() as memory:
            seconds, (note, _) = timed(
                lambda: (_build(inputs, "full", MEASURE), _rewrites(queries, MEASURE))
            )
        report("build, to the first answer", seconds, note, str(memory), store_size())
        with polling(server.start(), "rewrites", queries, pause=0.01) as reads:
            time.sleep(30)
        report("reads, idle", 30, str(reads))
        with (
            JointMemory() as memory,
            polling(server.start(), "rewrites", queries[::-1], pause=0.05) as reads,
        ):
            seconds, summary, _ = command("load", "clicks", hour)
            report("load of an hour", seconds, f"{summary['edges']:,} pairs", str(memory))
            seconds, job = timed(refresh_once)
        written = f"{job['edges_written']:,} of {job['edges_stored']:,} edges written"
        report("worker --once", seconds, str(job["seconds"]), written, str(memory))
        print(f"reads during both: {reads}", flush=True)


BENCHMARKS = sub1, text_build, once_memory, full
