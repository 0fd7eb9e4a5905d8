"""Time `build` and `similar` at an earlier commit and now, by turns, on a synthetic log."""

import argparse
import statistics
from collections import defaultdict
from contextlib import chdir
from pathlib import Path

import polars as pl

from benchmarks.common import REPEATS, Inputs, checked_out, command, report, use_local_servers
from benchmarks.homes import empty_home

READS = 25


def _build(code: Path, log: Path) -> float:
    with empty_home(), chdir(code):  # python -m graphsim runs the code in its folder
        return command("build", "clicks", log, "--offline")[0]


def _similar(code: Path, key: str) -> float:
    with chdir(code):
        return command("similar", key)[0]


def _report(what: str, times: dict[str, list[float]]) -> None:
    before = statistics.median(times["before"])
    for side, seconds in times.items():
        median = statistics.median(seconds)
        spread = f"{min(seconds):.2f} to {max(seconds):.2f} s in {len(seconds)} runs"
        report(f"{what}, {side}", median, f"{median / before:.3f}x", spread)


def _compare(sides: dict[str, Path], log: Path, repeats: int) -> None:
    builds, reads = defaultdict(list), defaultdict(list)
    for code in sides.values():
        _build(code, log)  # compiles the kernels
    for turn in range(repeats):
        for side in sorted(sides, reverse=bool(turn % 2)):
            builds[side].append(_build(sides[side], log))
    _report("build", builds)
    keys = pl.read_csv(log, separator="\t")["query"].sample(READS + 1, seed=0)
    with empty_home():
        command("build", "clicks", log)
        for turn, key in enumerate(keys):
            for side in sorted(sides, reverse=bool(turn % 2)):
                reads[side].append(_similar(sides[side], key))
    _report("similar", {side: seconds[1:] for side, seconds in reads.items()})


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.commits", description=__doc__)
    parser.add_argument("commit", help="the earlier one")
    parser.add_argument("size", nargs="?", default="sub1")
    parser.add_argument("repeats", nargs="?", type=int, default=REPEATS)
    arguments = parser.parse_args()
    use_local_servers()
    log = Inputs(Path(), Path("benchmarks/data").absolute()).log(arguments.size)
    with checked_out(arguments.commit) as earlier:
        _compare({"before": earlier, "now": Path.cwd()}, log, arguments.repeats)


if __name__ == "__main__":
    main()
