import logging
import os
import subprocess
import sys
import time
import uuid
from contextlib import contextmanager
from pathlib import Path

import neo4j
import pytest

import graphsim
from graphsim.server import LocalServer

ROOT = Path(__file__).parent.parent
# These servers live too briefly for Java's optimising compiler to repay its time, and their jars
# are checked against pinned sums.
QUICK_JAVA = (
    "-XX:TieredStopAtLevel=1",
    "-XX:+UnlockDiagnosticVMOptions",
    "-XX:-BytecodeVerificationRemote",
)


def pytest_addoption(parser):
    parser.addoption("--kills", type=int, default=3, help="kills in the seeded fault run")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"server", "own_server"} & set(getattr(item, "fixturenames", ())):
            item.add_marker("database")
    # The slowest file starts first, so that no process is left running it alone at the end.
    items.sort(key=lambda item: item.path.name != "test_faults.py")


@pytest.fixture(scope="session", autouse=True)
def isolated_environment(tmp_path_factory):
    """No test may reach a database that the developer has configured."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("NEO4J_")]:
            patch.delenv(name)
        patch.delenv("GRAPHSIM_DEBUG", raising=False)
        patch.setenv("GRAPHSIM_HOME", str(tmp_path_factory.mktemp("home")))
        patch.setenv("GRAPHSIM_HEAP", "1g")
        patch.setenv("GRAPHSIM_PAGECACHE", "512m")
        patch.setenv("JAVA_TOOL_OPTIONS", " ".join(QUICK_JAVA))
        yield
        LocalServer().stop()


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def default_logging():
    """A command that runs in this process sets up logging, which later tests must not inherit."""
    yield
    for logger in map(logging.getLogger, ("graphsim", "graphsim.events")):
        logger.setLevel(logging.NOTSET)
        logger.handlers.clear()


@pytest.fixture(scope="session")
def server(isolated_environment):
    return LocalServer().start()


@contextmanager
def cypher_on(server):
    auth = server.username, server.password
    with neo4j.GraphDatabase.driver(
        server.uri, auth=auth, notifications_min_severity="OFF"
    ) as driver:

        def run(text, /, **parameters):
            return [tuple(record) for record in driver.execute_query(text, parameters).records]

        run.driver = driver
        yield run


@pytest.fixture(scope="session")
def cypher(server):
    with cypher_on(server) as run:
        yield run


@pytest.fixture
def new_client(server):
    """Makes clients, each on a graph of its own. Small as they are, they stay until the end."""
    clients = []

    def make(graph=None):
        name = graph or f"test-{uuid.uuid4().hex[:8]}"
        clients.append(graphsim.connect(server.uri, graph=name, password=server.password))
        return clients[-1]

    yield make
    for client in clients:
        client.close()


@pytest.fixture
def client(new_client):
    return new_client()


@pytest.fixture
def own_server(tmp_path, monkeypatch):
    """A server, not yet started, for a test that kills or reconfigures it."""
    monkeypatch.setenv("GRAPHSIM_HOME", str(tmp_path / "own home"))
    local = LocalServer()
    yield local
    local.stop()


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "the real data in ../shared is absent"
        )
    return folder


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def command_line(*arguments):
    return [sys.executable, "-m", "graphsim", *map(str, arguments)]


def run_cli(*arguments, code=0, input=None, env=None):
    done = subprocess.run(
        command_line(*arguments),
        input=input or "",
        capture_output=True,
        text=True,
        env=os.environ | (env or {}),
        timeout=200,
    )
    assert done.returncode == code, done.stderr
    assert "Traceback" not in done.stderr and "Unexpected" not in done.stderr, done.stderr
    return done
