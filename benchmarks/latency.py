"""How long readers and single commands wait, on a real Neo4j. All logs here are synthetic."""

import itertools
import multiprocessing
import random
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from multiprocessing.synchronize import Event
from pathlib import Path

import neo4j
import numpy as np
import polars as pl

import graphsim
from benchmarks.common import Inputs, Timing, command, report, stored_lists, timed
from benchmarks.homes import driver_for, empty_home
from graphsim.server import RunningServer
from graphsim.store.statements import statement


def some_queries(log: Path, count: int) -> list[str]:
    """Drawn by row, so that a query with many results comes more often."""
    queries = pl.read_csv(log, separator="\t", columns=["query"], n_rows=1_000_000)["query"]
    return queries.sample(count, seed=0, shuffle=True).to_list()


@dataclass
class Reads:
    times: list[float] = field(default_factory=list)
    seen: Counter[str] = field(default_factory=Counter)

    def __str__(self) -> str:
        p50, p99 = np.percentile(self.times, [50, 99]) * 1000
        return f"{len(self.times):,} reads, p50 {p50:.1f} ms, p99 {p99:.1f} ms, {dict(self.seen)}"


def _poll(
    server: RunningServer,
    file: str,
    keys: list[str],
    pause: float,
    stop: Event,
    answers: "multiprocessing.Queue",
) -> None:
    reads = Reads()
    with driver_for(server) as driver, driver.session() as session:
        answers.put("ready")
        for key in itertools.takewhile(lambda _: not stop.wait(pause), itertools.cycle(keys)):
            read = statement(f"queries/{file}", graph="default", query=key, measure="simrank++")
            start = time.perf_counter()
            try:
                rows = session.run(*read).values()
            except neo4j.exceptions.Neo4jError as error:
                reads.seen[error.code] += 1
                continue
            reads.times.append(time.perf_counter() - start)
            names, scores = [row[0] for row in rows], [row[1] for row in rows]
            reads.seen["empty"] += not rows
            reads.seen["short"] += 0 < len(rows) < 10
            reads.seen["doubled"] += len(rows) > 10 or len(set(names)) < len(names)
            reads.seen["mixed"] += None in scores or scores != sorted(scores, reverse=True)
    answers.put(reads)


@contextmanager
def polling(server: RunningServer, file: str, keys: list[str], pause: float = 0) -> Iterator[Reads]:
    """A second process reads these lists meanwhile, and hands its reads over at the end."""
    processes, reads = multiprocessing.get_context("spawn"), Reads()
    stop, answers = processes.Event(), processes.Queue()
    reader = processes.Process(target=_poll, args=(server, file, keys, pause, stop, answers))
    reader.start()
    try:
        answers.get(timeout=60)
        yield reads
    finally:
        stop.set()
        done = answers.get(timeout=60)
        reads.times, reads.seen = done.times, done.seen
        reader.join()


def readers(inputs: Inputs) -> None:
    """A reader polls lists that are full before and after, while every list is rewritten."""
    for file in ("rewrites", "rewrites_locked"):
        with empty_home() as home, graphsim.connect() as client:
            client.load_clicks(inputs.log("small"))
            _read_while_recomputing(home.start(), client, file)


def _read_while_recomputing(server: RunningServer, client: graphsim.Client, file: str) -> None:
    variants, full = itertools.cycle([{"decay": 0.5, "evidence_floor": 0.9}, {}]), []

    def recompute() -> None:
        client.compute("simrank++", engine="fast", **next(variants))

    for _ in range(2):
        recompute()
        full.append(set(stored_lists(client, "simrank++").filter(rank=10)["source"]))
    keys = random.Random(0).sample(sorted(full[0] & full[1]), 2000)
    for state, work in (
        ("warming up", lambda: time.sleep(8)),
        ("idle", lambda: time.sleep(8)),
        ("under writes", lambda: [recompute() for _ in range(6)]),
    ):
        with polling(server, file, keys) as reads:
            seconds = timed(work)[0]
        report(f"{file}, {state}", seconds, str(reads))


def _report_all(what: str, times: list[float]) -> None:
    """The first one warms the server up."""
    timing = Timing(times[1:], None)
    report(what, timing.median, timing.range, f"before them {times[0]:.2f} s")


def commands(inputs: Inputs) -> None:
    """Each as a new process on sub1, with other keys every time; `suggest` also as a call."""
    queries = some_queries(inputs.log("sub1"), 200)
    for measure, suggesting in (("simrank++", "cohits"), ("intent", "intent")):
        with empty_home(), graphsim.connect() as client:
            command("build", "clicks", inputs.log("sub1"), "--measure", measure)
            lists = ((query, client.similar(query)) for query in queries)
            pairs = [(query, listed[-1].key) for query, listed in lists if listed][:10]
            unrelated = itertools.pairwise(queries[-11:])
            for what, calls in {
                "similar": [("similar", query) for query, _ in pairs],
                "explain, a stored pair": [("explain", *pair) for pair in pairs],
                "explain, any pair": [("explain", *pair) for pair in unrelated],
                f"suggest --measure {suggesting}": [
                    ("suggest", f"{query} new", "--measure", suggesting) for query in queries[:10]
                ],
            }.items():
                _report_all(f"{what} ({measure})", [command(*words)[0] for words in calls])
            on_a_part = partial(client.suggest, measure=suggesting, whole_graph=False)
            calls = (partial(on_a_part, f"{query} new") for query in queries[10:41])
            _report_all(f"suggest, {suggesting}, as a call", [timed(call)[0] for call in calls])


BENCHMARKS = readers, commands
