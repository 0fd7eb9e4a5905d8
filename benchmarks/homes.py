"""A home with no server in it yet, and the memory of all that runs there."""

import os
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import neo4j
import psutil

from graphsim.server import LocalServer, RunningServer


@contextmanager
def empty_home() -> Iterator[LocalServer]:
    with tempfile.TemporaryDirectory() as home:
        os.environ["GRAPHSIM_HOME"] = home
        try:
            yield LocalServer()
        finally:
            LocalServer().stop()


def driver_for(server: RunningServer) -> neo4j.Driver:
    return neo4j.GraphDatabase.driver(
        server.uri, auth=(server.username, server.password), telemetry_disabled=True
    )


def store_size() -> str:
    """Without transaction logs."""
    files = (LocalServer().folder / "data/databases/neo4j").rglob("*")
    size = sum(file.stat().st_size for file in files if file.is_file())
    return f"store {size / 2**30:.3f} GB"


class JointMemory:
    """The highest resident memory of graphsim, the importer and Neo4j together, twice a second."""

    def __init__(self) -> None:
        self._peak, self._ended = 0, threading.Event()

    def __enter__(self) -> "JointMemory":
        threading.Thread(target=self._sample, daemon=True).start()
        return self

    def __exit__(self, *error: object) -> None:
        self._ended.set()

    def __str__(self) -> str:
        return f"peak {self._peak / 2**30:.2f} GB with Neo4j"

    def _sample(self) -> None:
        home = os.environ["GRAPHSIM_HOME"]
        while not self._ended.wait(0.5):
            total = 0
            for process in psutil.process_iter():
                with suppress(psutil.Error):
                    if process.environ().get("GRAPHSIM_HOME") == home:
                        total += process.memory_info().rss
            self._peak = max(self._peak, total)
