"""How long the review page waits for its answers, on the synthetic sub1."""

import time
from collections import defaultdict
from typing import Any

import numpy as np
import requests

import graphsim
from benchmarks.common import Inputs, command, report, timed
from benchmarks.homes import empty_home

ROUNDS = 60


class _Reader:
    def __init__(self, link: str) -> None:
        self._link, self._session = link, requests.Session()
        self._session.trust_env = False  # no proxy
        self.times: dict[str, list[float]] = defaultdict(list)

    def ask(self, what: str, path: str, **request: Any) -> Any:
        method, start = "POST" if "json" in request else "GET", time.perf_counter()
        response = self._session.request(method, self._link + path, **request)
        self.times[what].append(time.perf_counter() - start)
        response.raise_for_status()
        return response.json()


def review(inputs: Inputs) -> None:
    """Each round takes the next page of the queue, and works on its first pair."""
    with empty_home(), graphsim.connect() as client:
        command("build", "clicks", inputs.log("sub1"), "--measure", "intent")
        seconds, page = timed(client.review)
        report("until the link is printed", seconds)
        with page:
            reader = _Reader(page.link)
            for at in range(ROUNDS):
                row = reader.ask("queue", "rows/queue", params={"start": 50 * at})["rows"][0]
                pair = {"source": row["source"], "target": row["target"]}
                reader.ask("a pair's picture and reasons", "pair", json=pair)
                for text in (row["source"], row["source"][:3]):
                    reader.ask("search", "rows/search", params={"text": text})
                for action in ("pin", "undo", "block"):
                    reader.ask(action, action, json=pair)
                for action in ("block", "undo"):
                    reader.ask(f"{action} for every query", action, json={"target": row["target"]})
                reader.ask("decided", "rows/decided")
    for what, times in reader.times.items():
        median, p95, slowest = 1000 * np.percentile(times, [50, 95, 100])
        first = f"the first {1000 * times[0]:.0f}"
        print(f"{what:<32}median {median:.0f} ms, p95 {p95:.0f}, slowest {slowest:.0f}, {first}")


BENCHMARKS = (review,)
