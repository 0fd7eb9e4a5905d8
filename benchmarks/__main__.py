import argparse
import os
import platform
import subprocess
import sys
from pathlib import Path

from benchmarks import (
    accuracy,
    baskets,
    boosts,
    check_exports,
    comparisons,
    first_answer,
    first_minute,
    holding,
    hours,
    latency,
    month,
    papers,
    personal,
    planting,
    prices,
    reading,
    recommenders,
    review,
    scale,
    search,
    serving,
    wording,
)
from benchmarks.common import Inputs, use_local_servers
from graphsim.runtime import machine

MODULES = (
    comparisons, accuracy, scale, prices, baskets, reading, wording, first_minute, first_answer,
    latency, review, hours, month, search, check_exports, personal, holding, planting, boosts,
    serving, recommenders, papers,
)  # fmt: skip
BENCHMARKS = {
    function.__name__.replace("_", "-"): function
    for module in MODULES
    for function in module.BENCHMARKS
}
ON_REQUEST = (
    "full", "read-50m", "search", "search-trial", "check-exports", "personal-trial",
    "holding-hours", "boosts-trial", "related-papers-trial",
)  # fmt: skip


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks", description=sys.modules[__package__].__doc__
    )
    usual = [name for name in BENCHMARKS if name not in ON_REQUEST]
    parser.add_argument("names", nargs="*", default=usual, help=f"of: {', '.join(BENCHMARKS)}")
    data = os.environ.get("GRAPHSIM_DATA") or "data"
    parser.add_argument("--data", type=Path, default=data, help="holds the public data sets")
    parser.add_argument(
        "--cache", type=Path, default=Path("benchmarks/data"), help="for synthetic logs"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(BENCHMARKS):
        parser.error(f"unknown benchmark: {', '.join(unknown)}")
    use_local_servers()
    if len(arguments.names) == 1:
        print(f"\n## {arguments.names[0]}", flush=True)
        BENCHMARKS[arguments.names[0]](Inputs(arguments.data, arguments.cache))
        return
    memory = machine.format_size(machine.total_memory())
    print(f"{machine.threads()} cores, {memory}, Python {platform.python_version()}", flush=True)
    paths = "--data", arguments.data, "--cache", arguments.cache
    # A process each, so that peak memory is that benchmark's own.
    runs = [
        subprocess.run([sys.executable, "-m", "benchmarks", name, *paths])
        for name in arguments.names
    ]
    sys.exit(any(run.returncode for run in runs))


if __name__ == "__main__":
    main()
