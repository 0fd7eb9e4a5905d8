"""A day of hourly logs, which a real worker takes from a folder. All logs are synthetic."""

import shutil
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import psutil

import graphsim
from benchmarks.common import Inputs, command, report, stored_lists, throw_away_server
from benchmarks.homes import store_size
from benchmarks.workers import next_job, refresh_once, running_worker
from graphsim import measures
from graphsim.engines.plan import all_lists
from graphsim.store import catalog
from graphsim.store.pull import Puller
from graphsim.store.snapshot import whole_graph

SIZE, HOURS = "sub1", 24


def _written(job: dict[str, Any]) -> float:
    return job["edges_written"] / job["edges_stored"]


def _store_size() -> str:
    time.sleep(75)  # until a checkpoint has brought the files up to date
    return store_size()


def _against_afresh(name: str) -> str:
    """A node that merely ties with the last of a fresh list counts as wrong."""
    measure = measures.create(name)
    with graphsim.connect() as client:
        stored, database = stored_lists(client, name), client._database()
        puller = Puller(database, catalog.graph(database, client.graph), measure.uses_rates)
        view = measure.view(whole_graph(puller, measure))
    plan, k, pair = measure.plan(view), measure.usual_top_k, ["source", "target"]
    fresh = all_lists(plan, view.size, k).edges(view.keys)
    longer = all_lists(plan, view.size, 2 * k).edges(view.keys)
    true = fresh.filter(pl.col("score") > 1e-3)
    precision = len(true.join(stored, on=pair, how="semi")) / len(true)
    scores = pl.concat([fresh, longer]).unique(pair, keep="first")
    both = stored.filter(pl.col("score") > 1e-3).join(scores, on=pair, how="left").fill_null(0)
    close = ((both["score"] - both["score_right"]).abs() <= 0.05 * both["score_right"]).mean()
    return f"precision@{k} {precision:.4f}; {close:.4%} of scores within 5%"


def _day(inputs: Inputs, name: str) -> None:
    logs = [inputs.log(SIZE, hour) for hour in range(HOURS + 3)]
    with throw_away_server(), tempfile.TemporaryDirectory() as folder:
        command("load", "clicks", logs[0])
        report(f"compute {name}", command("compute", name)[0])
        loads, refreshes = [], []
        with running_worker(Path(folder), "--interval", "0.5") as worker:
            for hour in range(1, HOURS + 1):
                shutil.copy(logs[hour], arriving := Path(folder, f"{hour}.part"))
                arriving.rename(arriving.with_suffix(".tsv"))
                loads.append(next_job(worker))
                refreshes.append(job := next_job(worker))
                notes = [f"{_written(job):.2%} written", str(job["seconds"])]
                notes.append(f"load {loads[-1]['elapsed']:.1f} s")
                if hour in (1, HOURS):
                    memory = psutil.Process(worker.pid).memory_info().rss
                    notes += [f"worker {memory / 2**30:.2f} GB", _store_size()]
                report(f"hour {hour}", job["elapsed"], *notes)
        seconds = [job["elapsed"] for job in refreshes]
        usual, most = float(np.median(seconds)), max(map(_written, refreshes))
        report("load, median", float(np.median([job["elapsed"] for job in loads])))
        report("refresh, median", usual, f"slowest {max(seconds):.1f} s", f"at most {most:.2%}")
        print(_against_afresh(name), flush=True)
        for log, flags in zip(logs[-2:], ([], ["--tolerance", "0"]), strict=True):
            command("load", "clicks", log)
            job = refresh_once(*flags)
            notes = [f"{_written(job):.2%} written", f"{job['elapsed'] / usual:.1f}x the median"]
            report(" ".join(["worker --once", *flags]), job["elapsed"], *notes)
        report("unload of an hour", command("unload", logs[1], "--yes")[0])


def hours(inputs: Inputs) -> None:
    _day(inputs, "simrank++")


def hours_intent(inputs: Inputs) -> None:
    _day(inputs, "intent")


BENCHMARKS = hours, hours_intent
