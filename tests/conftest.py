import gc
import logging
import os
import uuid
from pathlib import Path

import pytest
from support.running import ROOT, cypher_on

import graphsim
from graphsim.measures.base import REGISTRY
from graphsim.server import LocalServer, releases

# These servers live too briefly for Java's optimising compiler to repay its time, and their jars
# are checked against pinned sums. Loading their classes should not set off collections.
QUICK_JAVA = (
    "-XX:TieredStopAtLevel=1",
    "-XX:+UnlockDiagnosticVMOptions",
    "-XX:-BytecodeVerificationRemote",
    "-XX:MetaspaceSize=400m",
)
# Otherwise Neo4j plans a statement again for each size of its lists, which takes longer than
# running it does here. Other releases may not know the setting.
ONE_PLAN_A_STATEMENT = "internal.cypher.use_parameter_size=false\n"
SLOWEST_FILES = ("test_backup.py", "test_build.py", "test_faults.py", "test_sequences.py")

pytest.register_assert_rewrite("support.machines")


def pytest_addoption(parser):
    parser.addoption("--kills", type=int, default=3, help="kills in the seeded fault run")
    parser.addoption("--sequences", type=int, help="new random sequences for the state machine")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"server", "own_server"} & set(getattr(item, "fixturenames", ())):
            item.add_marker("database")
    gc.freeze()  # or every collection would search all that the tests have imported
    # The slowest files start first, so that no process is left running one alone at the end.
    items.sort(key=lambda item: item.path.name not in SLOWEST_FILES)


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
    local = LocalServer()
    local.home.mkdir(parents=True, exist_ok=True)
    if releases.chosen_release() is releases.DEFAULT:
        (local.home / "extra.conf").write_text(ONE_PLAN_A_STATEMENT)
    return local.start()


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
def toy_measure():
    """Importing it registers it, and the tests of all measures must not meet it."""
    from support.toy_measure import Smoothed

    REGISTRY[Smoothed.name] = Smoothed
    yield Smoothed
    del REGISTRY[Smoothed.name]


@pytest.fixture
def folder():
    """One for a worker to watch."""
    Path("logs").mkdir()
    return Path("logs")


@pytest.fixture
def own_server(tmp_path, monkeypatch):
    """A server, not yet started, for a test that kills or reconfigures it."""
    monkeypatch.setenv("GRAPHSIM_HOME", str(tmp_path / "own home"))
    local = LocalServer()
    yield local
    local.stop()


@pytest.fixture(scope="session")
def data():
    """The public data sets; docs/development.md lists them."""
    if not os.environ.get("GRAPHSIM_DATA"):
        pytest.skip("GRAPHSIM_DATA names no folder of public data sets")
    return ROOT / os.environ["GRAPHSIM_DATA"]
