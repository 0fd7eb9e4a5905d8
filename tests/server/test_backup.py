"""graphsim db backup and db restore."""

import json
import os
import random
import shutil
import signal
import stat
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
import zstandard
from support.running import command_line, cypher_on, run_cli, wait_until
from support.samples import FIGURE_3, exported, write_csv
from typer.testing import CliRunner

import graphsim
from graphsim.cli import app
from graphsim.errors import GraphsimError
from graphsim.server import LocalServer
from graphsim.store.lease import Lease, is_held

PACKED = b"DZV1" + zstandard.ZstdCompressor(write_checksum=True).compress(
    random.Random(0).randbytes(50_000)
)
"""Packed as a dump is, with no database inside."""


def db(*words):
    done = CliRunner().invoke(app, ["db", *words, "--format", "json"], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def contents(client):
    loads = [vars(load) for load in client.status()[0].loads]
    lasting = [{k: v for k, v in load.items() if not k.endswith("_seconds")} for load in loads]
    return exported(client), client.decisions(), lasting


@pytest.fixture
def new_home(own_server, tmp_path):
    server = LocalServer(tmp_path / "new home")
    yield server
    server.stop()


@pytest.fixture
def unstarted(tmp_path, monkeypatch):
    """A home with something in its database's folder."""
    monkeypatch.setenv("GRAPHSIM_HOME", str(tmp_path / "home"))
    kept = LocalServer().folder / "data/databases/neo4j/kept"
    kept.parent.mkdir(parents=True)
    kept.touch()
    yield LocalServer()
    assert kept.exists()


@pytest.mark.timeout(600)
def test_a_backup_under_running_jobs_restores_into_a_new_home(
    own_server, new_home, monkeypatch, caplog
):
    caplog.set_level("INFO", "graphsim")
    with graphsim.connect() as client, ThreadPoolExecutor(1) as pool:
        client.load_clicks(log := write_csv(FIGURE_3), keep="30d")
        client.compute("jaccard", rewrites=True)
        client.block("pc", "camera")
        client.pin("flower", "tv")
        before, running = contents(client), own_server.start()
        command = psutil.Process(running.pid).cmdline()
        monkeypatch.setenv("GRAPHSIM_HEAP", "700m")

        with Lease(client._database(), "default"):
            backup = pool.submit(db, "backup", "my.dump")
            wait_until(lambda: "is busy" in caplog.text or backup.done())
            assert own_server.status() == running and not backup.done()
        wait_until(lambda: not own_server.status())
        monkeypatch.setattr("graphsim.store.database.RETRY_SECONDS", 0)
        assert contents(client) == before  # it waits for the server, however long that takes
        assert backup.result()["bytes"] == Path("my.dump").stat().st_size

    restarted = own_server.status()
    assert restarted.uri == running.uri and psutil.Process(restarted.pid).cmdline() == command
    assert stat.S_IMODE(Path("my.dump").stat().st_mode) == 0o600 and not any(Path().glob(".*"))
    with pytest.raises(GraphsimError, match="Nothing was changed"):
        db("restore", "my.dump")
    assert own_server.status() == restarted
    os.kill(restarted.pid, signal.SIGKILL)  # quicker than a clean stop

    monkeypatch.setenv("GRAPHSIM_HOME", str(new_home.home))
    assert db("restore", "my.dump")["graphs"] == ["default"]
    assert new_home.status() is None and not new_home.staging.home.exists()
    with graphsim.connect() as client:
        assert contents(client) == before
        assert client.load_clicks(log).files[0].skipped
    os.kill(new_home.status().pid, signal.SIGKILL)


@pytest.mark.timeout(900)
def test_kills_lose_nothing_and_only_a_backup_that_opens_replaces_data(own_server):
    def kill_while(is_under_way, *words):
        with subprocess.Popen(command_line("db", *words, "--yes")) as killed:
            wait_until(lambda: is_under_way() or killed.poll() is not None, 200)
            killed.kill()
        assert killed.returncode == -signal.SIGKILL

    with graphsim.connect() as client, cypher_on(own_server.start()) as cypher:
        client.load_clicks(write_csv(FIGURE_3))
        cypher("MATCH (l:GraphsimLease) SET l.host = 'elsewhere', l.expires = 9999999999999")
        os.kill(own_server.status().pid, signal.SIGKILL)
    db("backup", "good.dump")
    assert own_server.status() is None
    good = Path("good.dump").read_bytes()
    kill_while((own_server.staging.home / "conf").exists, "backup", "good.dump")
    assert Path("good.dump").read_bytes() == good

    with cypher_on(own_server.start()) as cypher:
        cypher("MATCH (f:GraphsimFormat) SET f.version = 99")
    own_server.stop()
    db("backup", "newer.dump")
    assert not any(Path().glob(".*"))
    mark = own_server.staging.write_mark()
    refusal = run_cli("db", "restore", "newer.dump", "--yes", code=1)
    assert "format 99" in refusal.stderr and "Upgrade graphsim" in refusal.stderr
    trial = LocalServer(own_server.staging.home / "trial")
    kill_while(trial.running_release, "restore", "good.dump")
    assert own_server.staging.write_mark() == mark

    own_server.start()
    assert trial.running_release() is None
    db("restore", "good.dump", "--yes")
    assert own_server.status()
    with graphsim.connect() as client:
        assert client.status()[0].edges == len(FIGURE_3)
        assert not is_held(client._database(), "default")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not a Neo4j dump"),
        (b"query,ad\n", "not a Neo4j dump"),
        (PACKED[:-2], "damaged or cut short"),
        (PACKED[:9000] + b"flipped" + PACKED[9007:], "damaged or cut short"),
        (b"DGV1 and no gzip", "damaged or cut short"),
        (PACKED, "Nothing was changed. Answer y"),
    ],
    ids=["empty", "foreign", "cut short", "flipped", "no gzip", "not confirmed"],
)
def test_a_refused_restore_changes_nothing(content, message, unstarted):
    Path("my.dump").write_bytes(content)
    with pytest.raises(GraphsimError, match=message):
        db("restore", "my.dump")


def test_a_full_disk_is_noticed_before_a_restore(unstarted, monkeypatch):
    Path("my.dump").write_bytes(PACKED)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: shutil._ntuple_diskusage(99, 90, 9))
    with pytest.raises(GraphsimError, match="needs 50.0 MB of disk .* Make room"):
        db("restore", "my.dump", "--yes")


def test_a_file_is_not_overwritten_unasked(unstarted):
    Path("my.dump").write_text("mine")
    with pytest.raises(GraphsimError, match="Nothing was changed. Answer y"):
        db("backup", "my.dump")
    with pytest.raises(GraphsimError, match="not a plain file"):
        db("backup", ".", "--yes")
    assert Path("my.dump").read_text() == "mine"


def test_a_home_with_no_database_is_not_backed_up(tmp_path, monkeypatch):
    monkeypatch.setenv("GRAPHSIM_HOME", str(tmp_path / "mistyped"))
    with pytest.raises(GraphsimError, match="no database to back up. Check GRAPHSIM_HOME"):
        db("backup", "my.dump")
    assert not any(Path().iterdir())


@pytest.mark.parametrize("command", ["backup", "restore"])
def test_the_local_server_is_not_taken_for_ones_own(command, unstarted, monkeypatch):
    monkeypatch.setenv("NEO4J_URI", "bolt://127.0.0.1:1")
    with pytest.raises(GraphsimError, match="NEO4J_URI names a server of your own"):
        db(command, "my.dump")
