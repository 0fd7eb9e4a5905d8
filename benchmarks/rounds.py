"""What `intent`'s hourly round costs: at an earlier commit, now, and now on a log with users.

Three workers serve a graph each on one server, and take each hour in turns. All logs are synthetic.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import tempfile
from contextlib import ExitStack, chdir
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import polars as pl
import psutil

from benchmarks.common import (
    Inputs,
    checked_out,
    command,
    report,
    throw_away_server,
    use_local_servers,
)
from benchmarks.workers import next_job, running_worker

CLICKS_PER_USER = 5
REPEATED = 0.2
"""The share of clicks that the query's previous searcher makes too."""


@dataclass
class Side:
    name: str
    code: Path
    logs: list[Path]
    loads: list[float] = field(default_factory=list)
    refreshes: list[float] = field(default_factory=list)

    @property
    def round(self) -> float:
        return statistics.median(map(sum, zip(self.loads, self.refreshes, strict=True)))


def _with_users(log: Path, users: int, seed: int) -> Path:
    """The same impressions and clicks, with a row and a user for each click."""
    path = log.with_stem(f"{log.stem}-users")
    if not path.exists():
        random, pairs = np.random.default_rng(seed), pl.read_csv(log, separator="\t").sort("query")
        clicks = pairs[np.repeat(np.arange(len(pairs)), pairs["clicks"])]
        drawn = pl.Series((users * random.random(len(clicks)) ** 2).astype(int))
        is_new = pl.Series(random.random(len(clicks)) > REPEATED)
        user = pl.when(is_new | pl.col("query").is_first_distinct()).then(drawn).forward_fill()
        clicks = clicks.with_columns(impressions=0, clicks=1, user=pl.format("u{}", user))
        rows = pl.concat([pairs.with_columns(clicks=0), clicks], how="diagonal_relaxed")
        rows.sample(fraction=1, shuffle=True, seed=seed).write_csv(path, separator="\t")
    return path


def _start(side: Side, folder: Path, stack: ExitStack) -> subprocess.Popen:
    print(f"\n{side.name}", flush=True)
    with chdir(side.code):  # python -m graphsim runs the code in its folder
        seconds, loaded, memory = command("load", "clicks", side.logs[0], "--graph", side.name)
        report("first load", seconds, f"{loaded['total_weight']:,.0f} clicks", memory)
        seconds, _, memory = command("compute", "intent", "--graph", side.name)
        report("first compute", seconds, memory)
        folder.mkdir()
        return stack.enter_context(running_worker(folder, "--graph", side.name, "--interval", "1"))


def _compare(sides: list[Side]) -> None:
    with throw_away_server(), tempfile.TemporaryDirectory() as root, ExitStack() as stack:
        workers = [_start(side, Path(root, side.name), stack) for side in sides]
        for hour in range(1, len(sides[0].logs)):
            for side, worker in zip(sides, workers, strict=True):
                arriving = Path(shutil.copy(side.logs[hour], Path(root, side.name, "next.part")))
                arriving.rename(arriving.with_name(f"{hour}.tsv"))
                side.loads.append(next_job(worker)["elapsed"])
                side.refreshes.append(next_job(worker)["elapsed"])
                load = f"load {side.loads[-1]:.1f} s"
                report(f"hour {hour}, {side.name}: refresh", side.refreshes[-1], load)
        for side, worker in zip(sides, workers, strict=True):
            memory = f"worker {psutil.Process(worker.pid).memory_info().rss / 2**30:.2f} GB"
            ratio = f"{side.round / sides[0].round:.3f}x"
            report(f"{side.name}: load and refresh, median", side.round, ratio, memory)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.rounds", description=__doc__)
    parser.add_argument("commit", help="the earlier one")
    parser.add_argument("size", nargs="?", default="sub1")
    parser.add_argument("hours", nargs="?", type=int, default=5)
    parser.add_argument("--no-users", action="store_true", help="leave out the log with users")
    arguments = parser.parse_args()
    use_local_servers()
    os.environ["GRAPHSIM_PAGECACHE"] = "3g"  # as much for each graph as it would have alone
    inputs = Inputs(Path(), Path("benchmarks/data").absolute())
    logs = [inputs.log(arguments.size, hour) for hour in range(arguments.hours + 1)]
    sides = [Side("now", Path.cwd(), logs)]
    if not arguments.no_users:
        users = int(pl.read_csv(logs[0], separator="\t")["clicks"].sum()) // CLICKS_PER_USER
        by_user = [_with_users(log, users, seed) for seed, log in enumerate(logs)]
        sides.append(Side("users", Path.cwd(), by_user))
    with checked_out(arguments.commit) as earlier:
        _compare([Side("before", earlier, logs), *sides])


if __name__ == "__main__":
    main()
