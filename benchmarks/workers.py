"""A real worker in a process of its own, and the jobs in its log."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import requests

from benchmarks.common import free_port, report

WORKER = [sys.executable, "-m", "graphsim", "worker"]


@contextmanager
def running_worker(folder: Path, *more_flags: str) -> Iterator[subprocess.Popen]:
    """Once it has read the graph and its lists, as it does while it waits for the first hour."""
    port, start = free_port(), time.perf_counter()
    flags = ["--watch", folder, "--watch-delay", 0, "--metrics-port", port, *more_flags]
    with subprocess.Popen([*WORKER, *map(str, flags)], stderr=subprocess.PIPE) as worker:
        try:
            while not _has_read_ahead(port):
                time.sleep(0.5)
            report("start, and reading ahead", time.perf_counter() - start)
            yield worker
        finally:
            worker.terminate()


def _has_read_ahead(port: int) -> bool:
    try:
        page = requests.get(f"http://127.0.0.1:{port}/metrics", timeout=60).text
    except requests.ConnectionError:
        return False
    return "\ngraphsim_cache_bytes 0.0" not in page


def next_job(worker: subprocess.Popen) -> dict[str, Any]:
    for line in worker.stderr:
        event = json.loads(line)
        if event["event"] == "done":
            return event
        if event["event"] != "started":
            raise RuntimeError(line)
    raise RuntimeError("The worker has stopped.")


def refresh_once(*flags: str) -> dict[str, Any]:
    done = subprocess.run([*WORKER, "--once", *flags], capture_output=True, check=True)
    return json.loads(done.stderr)
