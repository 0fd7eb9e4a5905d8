"""The inputs, timing and servers that the benchmarks share."""

import json
import os
import resource
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

import graphsim
from benchmarks.homes import empty_home
from graphsim.domain.kinds import Kind
from graphsim.graph.graph import Graph
from graphsim.server import RunningServer

REPEATS = 3
MOVIES = "ml-latest-small/ratings.csv"


@dataclass(frozen=True)
class Inputs:
    public: Path
    cache: Path

    def data(self, name: str) -> Path:
        """A file of a public data set. Without it, the benchmark stops."""
        path = self.public / name
        if not path.exists():
            sys.exit(
                f"This benchmark needs {path}, which is missing. Put the data set there, or set "
                "GRAPHSIM_DATA; docs/development.md lists the sources."
            )
        return path

    def log(self, size: str, hour: int = 0) -> Path:
        """A synthetic click log of thirty days, or of an hour after them."""
        path = self.cache / (f"{size}-hour-{hour}.tsv" if hour else f"{size}.tsv")
        if not path.exists():
            self.cache.mkdir(parents=True, exist_ok=True)
            partial = path.with_suffix(".part")
            # In a process of its own, so that its memory does not count as the benchmark's.
            generator = sys.executable, "-m", "benchmarks.synthetic"
            subprocess.run([*generator, size, partial, "--hour", str(hour)], check=True)
            partial.rename(path)
        return path

    def clicks(self, size: str) -> Graph:
        rate = pl.col("clicks") / pl.col("impressions")
        log = pl.scan_csv(self.log(size), separator="\t")
        return Graph.from_edges(
            Kind.CLICKS,
            log.select(source="query", target="ad", weight="clicks", rate=rate).collect(),
        )

    def citations(self, name: str, cited_first: bool = False) -> Graph:
        ends = np.loadtxt(self.data(name), str).T
        edges = pl.DataFrame({"source": ends[int(cited_first)], "target": ends[1 - cited_first]})
        return Graph.from_edges(Kind.CITATIONS, edges.with_columns(weight=1))

    def cora(self) -> Graph:
        return self.citations("cora/cora.cites", cited_first=True)

    def wiki_vote(self) -> Graph:
        return self.citations("wiki-vote/Wiki-Vote.txt")

    def movies(self) -> Graph:
        ratings = pl.read_csv(self.data(MOVIES), infer_schema=False)
        weight = pl.col("rating").cast(float)
        edges = ratings.select(source="userId", target="movieId", weight=weight)
        return Graph.from_edges(Kind.ITEMS, edges)


@dataclass(frozen=True)
class Timing:
    times: list[float]
    outcome: Any
    """Of the last run."""

    @property
    def median(self) -> float:
        return statistics.median(self.times)

    @property
    def range(self) -> str:
        if len(self.times) == 1:
            return "one run"
        return f"{min(self.times):.2f} to {max(self.times):.2f} s in {len(self.times)} runs"


def in_turns(sides: Mapping[str, Callable[[], Any]], repeats: int = REPEATS) -> dict[str, Timing]:
    """Time each side equally often, by turns, so that a slow spell of the machine hits them all."""
    times: dict[str, list[float]] = {name: [] for name in sides}
    outcomes: dict[str, Any] = {}
    for _ in range(repeats):
        for name, work in sides.items():
            outcomes.pop(name, None)  # or a run would hold the last one's memory
            start = time.perf_counter()
            outcomes[name] = work()
            times[name].append(time.perf_counter() - start)
    return {name: Timing(times[name], outcomes[name]) for name in sides}


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The median time of some runs, and the last outcome."""
    timing = in_turns({"work": work}, repeats)["work"]
    return timing.median, timing.outcome


def report(what: str, seconds: float, *notes: str) -> None:
    print(f"{what:<52}{seconds:>9.2f} s  {'; '.join(notes)}", flush=True)


def peak_memory(kilobytes: int | None = None) -> str:
    return (
        f"peak {(kilobytes or resource.getrusage(resource.RUSAGE_SELF).ru_maxrss) / 2**20:.2f} GB"
    )


@contextmanager
def throw_away_server() -> Iterator[RunningServer]:
    with empty_home() as server:
        yield server.start()


@contextmanager
def checked_out(commit: str) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", commit], capture_output=True, check=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        yield Path(folder)


def use_local_servers() -> None:
    """Only throw-away local servers are ever used."""
    for name in [name for name in os.environ if name.startswith("NEO4J_")]:
        del os.environ[name]


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def stored_lists(client: graphsim.Client, name: str) -> pl.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        client.export(path := Path(folder, "lists"), name, format="parquet")
        return pl.read_parquet(path)


def command(*arguments: object) -> tuple[float, Any, str]:
    """Run graphsim; returns its wall time, its JSON output and its peak memory."""
    seconds, output, kilobytes = run_module("graphsim", *arguments, "--format", "json")
    return seconds, output, peak_memory(kilobytes)


def run_module(module: str, *arguments: object) -> tuple[float, Any, int]:
    """The same for any module that prints JSON or nothing, with the peak in kilobytes."""
    words = [sys.executable, "-m", module, *map(str, arguments)]
    with tempfile.NamedTemporaryFile("r") as meter:
        metered = sys.executable, "-I", "-S", Path(__file__).with_name("metered.py"), meter.name
        run = subprocess.run([*metered, *words], capture_output=True)
        if run.returncode:
            raise RuntimeError(run.stderr.decode()[-1000:])
        seconds, kilobytes = meter.read().split()
    return float(seconds), json.loads(run.stdout or "null"), int(kilobytes)
