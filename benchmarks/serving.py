"""How quickly `graphsim serve` answers unseen text. It shares the cores with clients and Neo4j."""

import http.client
import itertools
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
import polars as pl
import psutil

import graphsim
from benchmarks.common import Inputs, command, throw_away_server, timed
from benchmarks.latency import some_queries
from benchmarks.service import Service, running_service
from graphsim.runtime.machine import GIB
from graphsim.text.words import query_key

MEASURES = "boosts", "intent", "cohits"
CLIENTS = 16
SECONDS = 10
COMPARED_TEXTS = 3


@dataclass
class Requests:
    times: list[float] = field(default_factory=list)
    statuses: Counter[int] = field(default_factory=Counter)
    seconds: float = 0

    def __str__(self) -> str:
        median, p99 = np.percentile(self.times, [50, 99]) * 1000
        failed = len(self.times) - self.statuses[200]
        rate = len(self.times) / self.seconds
        return f"median {median:.1f} ms, p99 {p99:.1f} ms, {rate:,.0f} a second, {failed} failed"


@contextmanager
def _asked(service: Service, texts: list[str], measure: str, clients: int) -> Iterator[Requests]:
    """Each client keeps its connection, and asks again as soon as it has an answer.

    They use http.client, which takes less of the shared cores than requests does.
    """
    found, done, start = Requests(), threading.Event(), time.perf_counter()

    def ask(own: list[str]) -> list[int]:
        statuses = []
        with closing(http.client.HTTPConnection("127.0.0.1", service.port, 60)) as connection:
            for text in itertools.takewhile(lambda _: not done.is_set(), itertools.cycle(own)):
                sent = time.perf_counter()
                connection.request(
                    "GET", f"/suggest?{urlencode({'text': text, 'measure': measure})}"
                )
                (response := connection.getresponse()).read()
                found.times.append(time.perf_counter() - sent)
                statuses.append(response.status)
        return statuses

    with ThreadPoolExecutor(clients) as pool:
        running = [pool.submit(ask, texts[at::clients]) for at in range(clients)]
        try:
            yield found
        finally:
            done.set()
    found.seconds = time.perf_counter() - start
    for client in running:
        found.statuses.update(client.result())


def _seconds_until(condition: Callable[[], object]) -> float:
    start = time.perf_counter()
    while not condition():
        time.sleep(0.05)
    return time.perf_counter() - start


def _measure(texts: list[str], more_clicks: Path, busy_query: str) -> None:
    start = time.perf_counter()
    with running_service() as service, graphsim.connect() as client:
        memory = psutil.Process(service.pid).memory_info().rss / GIB
        print(f"ready after {time.perf_counter() - start:.1f} s, with {memory:.2f} GB")
        for measure, clients in itertools.product(MEASURES, (1, CLIENTS)):
            with _asked(service, texts, measure, clients) as requests:
                time.sleep(SECONDS)
            print(f"{measure}, {clients} clients: {requests}", flush=True)

        def lists_pin() -> bool:
            return service.get("similar", key=busy_query, measure="boosts")[0]["key"] == "pinned"

        client.pin(busy_query, "pinned", target_side="results")
        print(f"a pin is served after {_seconds_until(lists_pin):.1f} s")
        with _asked(service, texts, "boosts", CLIENTS) as requests:
            command("load", "clicks", more_clicks)
            worker = sys.executable, "-m", "graphsim", "worker", "--once"
            subprocess.run(worker, stderr=subprocess.DEVNULL, check=True)
        print(f"boosts, {CLIENTS} clients, during a load and a refresh: {requests}")

        def is_current() -> bool:
            return not service.get("health")["graphs"]["default"]["seconds_behind"]

        time.sleep(1)  # the service looks once a second
        print(f"the refresh is served within {1 + _seconds_until(is_current):.1f} s")
        _compare(service, client, texts)
        status = Path(f"/proc/{service.pid}/status").read_text()
        print("peak memory:", status.partition("VmHWM:")[2].splitlines()[0].strip())


def _compare(service: Service, client: graphsim.Client, texts: list[str]) -> None:
    for measure in MEASURES:
        served = [service.get("suggest", text=text, measure=measure) for text in texts]
        flags = "--measure", measure, "--whole-graph"
        answered = [at for at, answer in enumerate(served) if answer][:COMPARED_TEXTS]
        runs = [command("suggest", texts[at], *flags) for at in answered]
        as_command = sum(run[1] == served[at] for at, run in zip(answered, runs, strict=True))
        calls = [timed(lambda t=text, m=measure: client.suggest(t, m)) for text in texts]
        as_client = sum(
            [vars(entry) for entry in found] == answer
            for (_, found), answer in zip(calls, served, strict=True)
        )
        print(
            f"{measure}: equal to the command's in {as_command} of {len(runs)} "
            f"({np.median([run[0] for run in runs]):.1f} s each), and to the client's in "
            f"{as_client} of {len(texts)} (first call {calls[0][0]:.1f} s, median "
            f"{np.median([seconds for seconds, _ in calls]) * 1000:.1f} ms)",
            flush=True,
        )


def serving(inputs: Inputs) -> None:
    """On the first 70% of Best Buy's clicks, for the later queries that those lack."""
    log = pl.read_csv(inputs.data("bestbuy/clicks.csv"), infer_schema=False)
    past, later = log[: len(log) * 7 // 10], log[len(log) * 7 // 10 :]
    known = set(map(query_key, past["query"]))
    texts = [text for text in dict.fromkeys(later["query"]) if query_key(text) not in known]
    with throw_away_server(), tempfile.TemporaryDirectory() as folder:
        with graphsim.connect() as client:
            client.load_clicks(past)
            client.load_titles(inputs.data("bestbuy/products.tsv"), add_new=True)
            for measure in MEASURES[:2]:
                client.compute(measure)
        later[:500].write_csv(more := Path(folder, "more.csv"))
        _measure(texts, more, "halo")


def serving_sub1(inputs: Inputs) -> None:
    """On the synthetic log sub1, for its queries with a letter added."""
    queries = list(dict.fromkeys(some_queries(inputs.log("sub1"), 1000)))
    with throw_away_server():
        seconds = command("build", "clicks", inputs.log("sub1"), "--measure", "intent")[0]
        print(f"build with intent: {seconds:.0f} s")
        seconds, summary, memory = command("compute", "boosts")
        print(f"compute boosts: {seconds:.0f} s, {summary['edges_stored']:,} edges, {memory}")
        texts = [query.replace(" ", " x", 1) for query in queries]
        _measure(texts, inputs.log("sub1", 1), queries[0])


BENCHMARKS = serving, serving_sub1
