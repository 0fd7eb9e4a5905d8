"""A real `graphsim serve` process on loopback, asked as an application would ask it."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import requests

from benchmarks.common import free_port

_START_SECONDS = 600


class Service:
    def __init__(self, port: int, pid: int) -> None:
        self.port, self.pid = port, pid
        self._address, self._session = f"http://127.0.0.1:{port}", requests.Session()
        self._session.trust_env = False  # no proxy

    def get(self, path: str, **parameters: str | int) -> Any:
        response = self._session.get(f"{self._address}/{path}", params=parameters, timeout=60)
        if not response.ok:
            sys.exit(f"graphsim serve did not answer {parameters}: {response.text[:600]}")
        return response.json()

    def is_ready(self) -> bool:
        with suppress(requests.ConnectionError):
            return self._session.get(f"{self._address}/health", timeout=60).ok
        return False


@contextmanager
def running_service() -> Iterator[Service]:
    port = free_port()
    command = sys.executable, "-m", "graphsim", "serve", "--port", str(port)
    environment = {name: value for name, value in os.environ.items() if name != "GRAPHSIM_TOKEN"}
    with (
        tempfile.TemporaryFile("w+") as log,
        subprocess.Popen(command, env=environment, stdout=log, stderr=log) as process,
    ):
        try:
            service, deadline = Service(port, process.pid), time.monotonic() + _START_SECONDS
            while not service.is_ready():
                if process.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    sys.exit(f"graphsim serve did not start.\n{log.read()[-3000:]}")
                time.sleep(0.3)
            yield service
        finally:
            process.terminate()
