"""Run commands and Cypher as a user would."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import neo4j
from typer.testing import CliRunner

from graphsim.cli import app

ROOT = Path(__file__).parents[2]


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


def invoke(client, *words, input=None):
    """Run a command on the client's graph, in this process. It must succeed."""
    words = [*map(str, words), "--graph", client.graph]
    done = CliRunner().invoke(app, words, input, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done
