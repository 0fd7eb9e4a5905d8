"""Start a real OpenSearch from conda-forge, on loopback. It has no plugin, and reports nothing."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import requests

from benchmarks.common import free_port

VERSION = "3.5.0"
_INSTALLED = "GRAPHSIM_OPENSEARCH"
_HOME = "libexec/opensearch"
_START_SECONDS = 180
_NOBODY = 65534


class OpenSearchError(Exception):
    pass


class Server:
    def __init__(self, config: Path, port: int) -> None:
        self.config, self.address = config, f"http://127.0.0.1:{port}"
        self._session = requests.Session()
        self._session.trust_env = False  # no proxy
        self._session.headers["Content-Type"] = "application/json"

    def ask(self, method: str, path: str, body: Any = None) -> Any:
        return self._send(method, path, None if body is None else json.dumps(body))

    def add_documents(self, index: str, documents: list[dict[str, Any]]) -> None:
        lines = "".join(f'{{"index": {{}}}}\n{json.dumps(document)}\n' for document in documents)
        answer = self._send("POST", f"{index}/_bulk?refresh=true", lines)
        if answer["errors"]:
            raise OpenSearchError(str(answer)[:600])

    def _send(self, method: str, path: str, body: str | None) -> Any:
        response = self._session.request(method, f"{self.address}/{path}", data=body, timeout=120)
        if not response.ok:
            raise OpenSearchError(response.text[:600])
        return response.json()


@contextmanager
def running_opensearch(cache: Path) -> Iterator[Server]:
    installed, port = _installed(cache), free_port()
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
        home = _new_home(installed, Path(folder), port)
        environment = {
            "PATH": os.environ["PATH"],
            "OPENSEARCH_JAVA_HOME": str(installed / "lib/jvm"),
            "OPENSEARCH_JAVA_OPTS": "-Xms512m -Xmx512m",
            "OPENSEARCH_TMPDIR": str(home / "tmp"),
        }
        user = _give_away(Path(folder)) if os.geteuid() == 0 else {}
        with subprocess.Popen(
            [home / "bin/opensearch"], cwd=home, env=environment, stdout=log, stderr=log, **user
        ) as process:
            try:
                server = Server(home / "config", port)
                if not _comes_up(server, process):
                    log.seek(0)
                    sys.exit(
                        f"OpenSearch did not start. Check that every user can read {installed}, "
                        f"or choose another --cache.\n{log.read()[-3000:]}"
                    )
                yield server
            finally:
                process.kill()


def _new_home(installed: Path, folder: Path, port: int) -> Path:
    """OpenSearch writes into its home, so it runs from a copy."""
    home = shutil.copytree(installed / _HOME, folder / "opensearch")
    for name in "plugins", "logs", "tmp":
        (home / name).mkdir(exist_ok=True)
    settings = {
        "discovery.type": "single-node",
        "network.host": "127.0.0.1",
        "http.port": port,
        "transport.port": free_port(),
        "cluster.routing.allocation.disk.threshold_enabled": False,
    }
    (home / "config/opensearch.yml").write_text(json.dumps(settings))  # JSON is YAML too
    return home


def _give_away(folder: Path) -> dict[str, Any]:
    """OpenSearch refuses to run as root. Returns the arguments that start it as another user."""
    for path in folder, *folder.rglob("*"):
        os.chown(path, _NOBODY, _NOBODY)
    return {"user": _NOBODY, "group": _NOBODY, "extra_groups": []}


def _comes_up(server: Server, process: "subprocess.Popen[bytes]") -> bool:
    deadline = time.monotonic() + _START_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(requests.ConnectionError, OpenSearchError):
            server.ask("GET", "_cluster/health?wait_for_status=green")
            return True
        time.sleep(0.3)
    return False


def _installed(cache: Path) -> Path:
    """Return the conda environment that holds OpenSearch and its Java."""
    if named := os.environ.get(_INSTALLED):
        if not Path(named, _HOME).is_dir():
            sys.exit(
                f"{_INSTALLED} is {named}, which has no {_HOME}. Name a conda environment with "
                "conda-forge's opensearch, or unset it."
            )
        return Path(named).absolute()
    folder = cache.absolute() / f"opensearch-{VERSION}"
    is_complete = folder / "complete"  # a conda environment cannot be renamed once it is made
    if not is_complete.exists():
        if not shutil.which("micromamba"):
            sys.exit(
                f"This benchmark needs OpenSearch. Put micromamba on PATH, or set {_INSTALLED} to "
                f"a conda environment with conda-forge's opensearch={VERSION}."
            )
        shutil.rmtree(folder, ignore_errors=True)
        create = "micromamba", "create", "--yes", "--quiet", "--prefix", folder
        package = "--override-channels", "--channel", "conda-forge", f"opensearch={VERSION}"
        if subprocess.run([*create, *package]).returncode:
            sys.exit(f"micromamba could not install OpenSearch. See above, or set {_INSTALLED}.")
        is_complete.touch()
    return folder
