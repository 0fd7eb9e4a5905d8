"""A home with no server in it yet, and the memory of all that runs there."""

import os
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import neo4j
import psutil

from graphsim.runtime.machine import GIB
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


def store_bytes(names: str = "*") -> int:
    """Of the files whose names match a pattern. Transaction logs never count."""
    size = 0
    for file in (LocalServer().folder / "data/databases/neo4j").rglob(names):
        with suppress(FileNotFoundError):  # the server may be running
            size += file.stat().st_size if file.is_file() else 0
    return size


def store_size() -> str:
    return f"store {store_bytes() / GIB:.3f} GB"


class JointMemory:
    """The highest resident memory of graphsim, the importer and Neo4j, five times a second."""

    def __init__(self) -> None:
        self.peak = self.graphsim_peak = self.neo4j_peak = 0
        self._ended = threading.Event()

    def __enter__(self) -> "JointMemory":
        threading.Thread(target=self._sample, daemon=True).start()
        return self

    def __exit__(self, *error: object) -> None:
        self._ended.set()

    def __str__(self) -> str:
        return f"peak {self.peak / GIB:.2f} GB with Neo4j"

    def by_part(self) -> str:
        """The parts may peak at different times."""
        return (
            f"{self}, {self.graphsim_peak / GIB:.2f} GB for graphsim alone, "
            f"{self.neo4j_peak / GIB:.2f} GB for Neo4j alone"
        )

    def _sample(self) -> None:
        home = os.environ["GRAPHSIM_HOME"]
        while not self._ended.wait(0.2):
            graphsim = java = 0
            for process in psutil.process_iter():
                with suppress(psutil.Error):
                    if process.environ().get("GRAPHSIM_HOME") != home:
                        continue
                    if process.name() == "java":
                        java += process.memory_info().rss
                    else:
                        graphsim += process.memory_info().rss
            self.peak = max(self.peak, graphsim + java)
            self.graphsim_peak = max(self.graphsim_peak, graphsim)
            self.neo4j_peak = max(self.neo4j_peak, java)
