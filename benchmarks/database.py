"""Through a real, throw-away Neo4j. All logs here are synthetic."""

import itertools
import multiprocessing
import random
import time
from collections import Counter
from functools import partial
from multiprocessing.synchronize import Event

import neo4j
import numpy as np
import polars as pl

import graphsim
from benchmarks import peers
from benchmarks.common import Inputs, command, report, stored_lists, throw_away_server, timed
from graphsim import measures
from graphsim.engines.plan import all_lists
from graphsim.graph import View
from graphsim.server import RunningServer
from graphsim.store import catalog
from graphsim.store.pull import Puller
from graphsim.store.statements import cypher

BATCH = 10_000


def _driver(server: RunningServer) -> neo4j.Driver:
    return neo4j.GraphDatabase.driver(
        server.uri, auth=(server.username, server.password), telemetry_disabled=True
    )


def _end_to_end(inputs: Inputs, size: str) -> tuple[float, float]:
    loading, summary, peak = command("load", "clicks", inputs.log(size))
    report(f"graphsim load, {size}", loading, str(summary["seconds"]), peak)
    computing, summary, peak = command("compute", "simrank++")
    written = f"{summary['edges_written']:,} edges"
    report(f"graphsim compute, {size}", computing, str(summary["seconds"]), written, peak)
    return loading, computing


def _warm_up(inputs: Inputs) -> None:
    """Creates the constraints, and gives the JVM something to compile."""
    with graphsim.connect(graph="warm-up") as client:
        client.load_clicks(inputs.log("sub5"))
        client.compute("simrank++", engine="fast")


def _afresh(client: graphsim.Client, name: str, k: int) -> pl.DataFrame:
    database = client._database()
    view = View(Puller(database, catalog.graph(database, client.graph), with_rates=True).whole())
    return all_lists(measures.create(name).plan(view), view.size, k).edges(view.keys)


def sub1(inputs: Inputs) -> None:
    """The first run, live suggestions, then the same writes by plain scripts."""
    with throw_away_server() as server, graphsim.connect() as client, _driver(server) as driver:
        _warm_up(inputs)
        loading, computing = _end_to_end(inputs, "sub1")
        log, lists = (
            pl.read_csv(inputs.log("sub1"), separator="\t"),
            _afresh(client, "simrank++", 10),
        )
        _suggest(client, log)

        def send(graph: str, text: str, table: pl.DataFrame, as_rows: bool = False) -> float:
            def work() -> None:
                for part in table.iter_slices(BATCH):
                    values = {"rows": part.to_dicts()} if as_rows else part.to_dict(as_series=False)
                    driver.execute_query(text, values, graph=graph)

            return timed(work)[0]

        nodes = (peers.BARE_QUERIES, "query"), (peers.BARE_RESULTS, "ad")
        bare = sum(
            send("bare", text, log.select(pl.col(key).unique().sort())) for text, key in nodes
        )
        bare += send("bare", peers.BARE_LOAD, log.sort("query", "ad"))
        usual = send("usual", peers.USUAL_LOAD, log, as_rows=True)
        for name, load, write in (
            ("bare CREATE", bare, send("bare", peers.BARE_WRITE, lists)),
            ("UNWIND + MERGE", usual, send("usual", peers.USUAL_WRITE, lists, as_rows=True)),
        ):
            # graphsim's times also hold reading the file, pulling and scoring; the scripts' do not.
            report(f"{name}, load", load, f"graphsim is {load / loading:.2f}x")
            report(f"{name}, write-back", write, f"graphsim is {write / computing:.2f}x")
            report(
                f"{name}, both",
                load + write,
                f"graphsim is {(load + write) / (loading + computing):.2f}x",
            )


def _suggest(client: graphsim.Client, log: pl.DataFrame) -> None:
    texts = [f"{query} unseen" for query in log["query"].sample(30, seed=0)]
    report("suggest, first call (builds the index)", timed(lambda: client.suggest(texts[0]))[0])
    for name in ("cohits", "coregu"):
        times = [timed(partial(client.suggest, text, name))[0] for text in texts * 2][len(texts) :]
        report(
            f"suggest, {name}, median of {len(texts)}",
            float(np.median(times)),
            f"slowest {max(times):.2f} s",
        )
    report("suggest as a new process", min(command("suggest", text)[0] for text in texts[:3]))


def _poll(
    server: RunningServer, file: str, keys: list[str], stop: Event, answers: "multiprocessing.Queue"
) -> None:
    times, seen = [], Counter()
    with _driver(server) as driver, driver.session() as session:
        for key in itertools.takewhile(lambda _: not stop.is_set(), itertools.cycle(keys)):
            start = time.perf_counter()
            try:
                rows = session.run(
                    cypher(f"queries/{file}"),
                    {"graph": "default", "query": key, "measure": "simrank++"},
                ).values()
            except neo4j.exceptions.Neo4jError as error:
                seen[error.code] += 1
                continue
            times.append(time.perf_counter() - start)
            names, scores = [row[0] for row in rows], [row[1] for row in rows]
            seen["empty"] += not rows
            seen["short"] += 0 < len(rows) < 10
            seen["doubled"] += len(rows) > 10 or len(set(names)) < len(names)
            seen["mixed"] += None in scores or scores != sorted(scores, reverse=True)
    p50, p99 = np.percentile(times, [50, 99]) * 1000
    answers.put(f"{len(times):,} reads, p50 {p50:.1f} ms, p99 {p99:.1f} ms, {dict(seen)}")


def readers(inputs: Inputs) -> None:
    """A reader polls lists that are full before and after, while every list is rewritten."""
    processes = multiprocessing.get_context("spawn")
    variants = itertools.cycle([{"decay": 0.5, "evidence_floor": 0.9}, {}])
    with throw_away_server() as server, graphsim.connect() as client:
        client.load_clicks(inputs.log("small"))

        def recompute() -> None:
            client.compute("simrank++", engine="fast", **next(variants))

        full = []
        for _ in range(2):
            recompute()
            full.append(set(stored_lists(client, "simrank++").filter(rank=10)["source"]))
        keys = random.Random(0).sample(sorted(full[0] & full[1]), 2000)
        for file in ("rewrites", "rewrites_locked"):
            for state, work in (
                ("idle", lambda: time.sleep(8)),
                ("under writes", lambda: [recompute() for _ in range(6)]),
            ):
                stop, answers = processes.Event(), processes.Queue()
                reader = processes.Process(target=_poll, args=(server, file, keys, stop, answers))
                reader.start()
                seconds = timed(work)[0]
                stop.set()
                report(f"{file}, {state}", seconds, answers.get(timeout=60))
                reader.join()


def end_to_end_five(inputs: Inputs) -> None:
    with throw_away_server():
        _end_to_end(inputs, "five")


def end_to_end_full(inputs: Inputs) -> None:
    with throw_away_server():
        _end_to_end(inputs, "full")


BENCHMARKS = sub1, readers, end_to_end_five, end_to_end_full
