"""What compiling adds to a new user's first three commands."""

import os
import tempfile
import time
from contextlib import suppress
from statistics import median

import psutil

from benchmarks.common import REPEATS, Inputs, command, report
from benchmarks.homes import empty_home
from graphsim.jobs.compute import precompile
from graphsim.server.fetch import fetch
from graphsim.server.releases import chosen_release

TEXT = "benfica"
AFTER_THE_LOAD = {
    "defaults": [("compute",), ("suggest", TEXT)],
    "intent": [("compute", "intent"), ("suggest", TEXT, "--measure", "intent")],
}


def first_minute(inputs: Inputs) -> None:
    """Every run has an empty home, so it sets up and starts Neo4j. The jars are there already."""
    load = "load", "clicks", inputs.data("zzquerylog/clicks.tsv")
    fetch(chosen_release())
    for name, later in AFTER_THE_LOAD.items():
        runs: dict[str, list[list[float]]] = {"cold": [], "warm": []}
        for _ in range(REPEATS):
            with tempfile.TemporaryDirectory() as cache:
                for times in runs.values():  # the cold run fills the cache for the warm one
                    times.append(_on_empty_home([load, *later], cache))
        totals = {state: [sum(run) for run in times] for state, times in runs.items()}
        for state, times in runs.items():
            report(
                f"load, compute, suggest: {name}, {state} cache",
                median(totals[state]),
                " + ".join(f"{median(step):.1f}" for step in zip(*times, strict=True)),
                f"{min(totals[state]):.2f} to {max(totals[state]):.2f} s in {REPEATS} runs",
                f"{median(totals[state]) / median(totals['warm']):.2f}× the warm time",
            )


def _on_empty_home(commands: list[tuple[object, ...]], cache: str) -> list[float]:
    os.environ["NUMBA_CACHE_DIR"] = cache
    with empty_home():
        times = [command(*words)[0] for words in commands]
    while _is_compiling_into(cache):  # it must not run into the next turn
        time.sleep(0.2)
    return times


def _is_compiling_into(cache: str) -> bool:
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if precompile.__name__ in process.cmdline() and cache in process.environ().values():
                return True
    return False


BENCHMARKS = (first_minute,)
