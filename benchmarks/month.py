"""Whether a worker stays the same over many rounds, each of which loads and expires an hour."""

import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import neo4j
import psutil

from benchmarks import synthetic
from benchmarks.common import Inputs, command, report, throw_away_server
from benchmarks.homes import driver_for, store_bytes
from benchmarks.workers import next_job, running_worker
from graphsim.runtime.machine import MIB

SIZE, MEASURE = "sub5", "simrank++"
ROUNDS, ROUNDS_PER_WINDOW = 200, 25
KEPT_ROUNDS = 24
STEADY_AFTER = 50

Figures = dict[str, float]
"""Those of one round, by their headings."""

# The worker looks at this time once the next load is committed, so both jobs fall into one round.
_END_OLDEST_HOUR = """
MATCH (load:GraphsimLoad) WHERE load.expires_at IS NOT NULL
WITH load ORDER BY load.revision LIMIT 1
SET load.expires_at = load.loaded_at
"""


def _cpu_seconds(process: psutil.Process) -> float:
    used = process.cpu_times()
    return used.user + used.system + used.children_user + used.children_system


def _take_peak(process: psutil.Process) -> int:
    """Its highest resident memory since the last call."""
    status = Path(f"/proc/{process.pid}/status").read_text()
    Path(f"/proc/{process.pid}/clear_refs").write_text("5")
    return 1024 * int(status.partition("VmHWM:")[2].split()[0])


def _round(
    worker: subprocess.Popen, server: psutil.Process, arriving: Path, tasks: list[str]
) -> Figures:
    """From the file's arrival to the end of the refresh."""
    process, start = psutil.Process(worker.pid), time.perf_counter()
    worker_before, server_before = _cpu_seconds(process), _cpu_seconds(server)
    arriving.rename(arriving.with_suffix(".tsv"))
    for task in tasks:
        if not (job := next_job(worker)["job"]).startswith(task):
            raise RuntimeError(f"The worker did {job!r} in place of a {task}.")
    return {
        "memory, MB": process.memory_info().rss / MIB,
        "its peak, MB": _take_peak(process) / MIB,
        "time, s": time.perf_counter() - start,
        "worker's CPU, s": _cpu_seconds(process) - worker_before,
        "Neo4j's CPU, s": _cpu_seconds(server) - server_before,
        "store, MB": store_bytes() / MIB,
        "its id files, MB": (store_bytes("*.id") + store_bytes("id-buffer.*")) / MIB,
    }


def _print_row(label: str, cells: list[str]) -> None:
    print(f"{label:<12}" + "".join(f"{cell:>22}" for cell in cells), flush=True)


def _print_window(last_round: int, rounds: list[Figures]) -> Figures:
    """Each figure's median and range. Returns the medians."""
    medians, cells = {}, []
    for name in rounds[0]:
        values, digits = [figures[name] for figures in rounds], 1 if name.endswith("MB") else 2
        medians[name] = median = statistics.median(values)
        cells.append(f"{median:.{digits}f} ({min(values):.{digits}f}-{max(values):.{digits}f})")
    if last_round == len(rounds):
        _print_row("rounds", list(medians))
    _print_row(f"{last_round - len(rounds) + 1}-{last_round}", cells)
    return medians


def _print_drift(steady: list[Figures]) -> None:
    columns = [[window[name] for window in steady] for name in steady[0]]
    print(f"Of the medians after round {STEADY_AFTER}:")
    _print_row("last/first", [f"{column[-1] / column[0] - 1:+.1%}" for column in columns])
    _print_row("most/least", [f"{max(column) / min(column) - 1:+.1%}" for column in columns])


def _all_rounds(
    worker: subprocess.Popen, server: psutil.Process, driver: neo4j.Driver, folder: Path
) -> None:
    log, rounds, windows = synthetic.thirty_days(SIZE), [], []
    for hour in range(1, ROUNDS + 1):
        synthetic.later_hour(log, hour).write(arriving := folder / f"{hour:03}.part")
        tasks = ["load", "refresh"]
        if hour > KEPT_ROUNDS:
            driver.execute_query(_END_OLDEST_HOUR)
            tasks = ["load", "expire", "refresh"]
        rounds.append(_round(worker, server, arriving, tasks))
        if hour % ROUNDS_PER_WINDOW == 0:
            windows.append(_print_window(hour, rounds[-ROUNDS_PER_WINDOW:]))
    _print_drift(windows[STEADY_AFTER // ROUNDS_PER_WINDOW :])


def month(inputs: Inputs) -> None:
    with (
        throw_away_server() as server,
        driver_for(server) as driver,
        tempfile.TemporaryDirectory() as folder,
    ):
        command("load", "clicks", inputs.log(SIZE))
        report(f"compute {MEASURE}", command("compute", MEASURE)[0])
        with running_worker(Path(folder), "--keep", "30d", "--interval", "0.1") as worker:
            _all_rounds(worker, psutil.Process(server.pid), driver, Path(folder))


BENCHMARKS = (month,)
