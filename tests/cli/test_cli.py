"""The command line, as a separate process."""

import json
import socket
import subprocess
import sys

import pytest
from support.running import run_cli
from support.samples import FIGURE_3, write_csv


def test_from_standard_input_to_rewrites(client):
    graph = "--graph", client.graph
    log = write_csv([*FIGURE_3, ("[bold]\x1b[2Jtv", "bestbuy")]).read_text()
    loaded = run_cli("load", "clicks", "-", *graph, "--format", "json", input=log)
    assert (
        json.loads(loaded.stdout)["edges"] == 9 and "source = query, target = ad" in loaded.stderr
    )
    summary = json.loads(
        run_cli(
            "compute", "--top-k", 2, *graph, "simrank", "--decay=0.6", "--format", "json"
        ).stdout
    )
    assert (summary["parameters"]["decay"], summary["parameters"]["top_k"], summary["engine"]) == (
        0.6,
        2,
        "exact",
    )
    assert list(summary["seconds"]) == ["pull", "compute", "write"]
    assert "simrank++, the default" in run_cli("compute", *graph).stderr

    assert "[bold]\\x1b[2jtv" in run_cli("similar", "TV", *graph).stdout
    listed = run_cli(
        "similar", "pc", "--measure", "simrank", "--format", "csv", *graph
    ).stdout.splitlines()
    assert listed[0] == "rank,key,score,title" and listed[1].startswith("1,camera,0.")
    assert run_cli("export", *graph).stdout.startswith("source,target,score,rank\n")
    assert "pc – hp – camera – bestbuy – tv" in run_cli("explain", "pc", "tv", *graph).stdout
    assert [
        r["name"]
        for r in json.loads(run_cli("status", "--format", "json", *graph).stdout)[0]["results"]
    ] == ["simrank", "simrank++"]

    assert "--yes" in run_cli("drop", *graph, code=1).stderr
    run_cli("drop", "--measure", "simrank", *graph, input="y\n")
    assert "simrank " not in run_cli("status", *graph).stdout


def test_demo(server):
    shown = run_cli("demo").stdout
    assert "SIMILAR_TO" in shown and "digital camera" in shown and "synthetic" in shown
    assert run_cli("demo").stdout == shown


def one_message(*arguments, **options):
    done = run_cli(*arguments, **options)
    assert done.stdout == "" and len(done.stderr.splitlines()) == 1, done.stderr
    return done.stderr


def test_a_wrong_password(server):
    message = one_message(
        "status", code=1, env={"NEO4J_URI": server.uri, "NEO4J_PASSWORD": "hunter2"}
    )
    assert "NEO4J_PASSWORD" in message and "hunter2" not in message


@pytest.mark.parametrize("listens", [False, True])
def test_an_unreachable_or_silent_server_is_no_reason_to_fall_back(server, listens):
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        if listens:
            own.listen()
        uri = f"bolt://127.0.0.1:{own.getsockname()[1]}"
        assert f"Cannot reach Neo4j at {uri}" in one_message("status", "--uri", uri, code=1)


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["compute", "simrank", "--graph", "nothing"], 1, "is empty. Fill it with 'graphsim load'"),
        (
            ["compute", "simrank", "--decay", 1.5],
            2,
            "--decay is 1.5. It must be above 0 and below 1",
        ),
        (["compute", "simrank", "--top-k", 0], 2, "--top-k is 0. It must be at least 1"),
        (["compute", "simrnak"], 2, "Did you mean 'simrank'"),
        (["load", "clicks", "missing.csv"], 1, "no file or folder missing.csv"),
        (["status", "--uri", "localhost"], 2, "is not a Neo4j URI"),
        (["status", "--uri", "bolt://me:secret@localhost"], 2, "holds credentials"),
        (["status", "--env-file", "missing"], 2, "Cannot read the env file"),
        (["status", "--username", "me"], 2, "No Neo4j URI"),
        (["status", "--graph", ""], 2, "--graph must have"),
    ],
)
def test_one_clear_message(server, arguments, code, message):
    assert message in one_message(*arguments, code=code)


@pytest.mark.parametrize(
    "arguments",
    [["--help"], ["compute", "--help"], ["compute", "matchsim", "--help"], ["measures"]],
)
def test_help_imports_nothing_heavy(arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "graphsim", *arguments],
        capture_output=True,
        text=True,
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0 and "typer" in imported
    assert not imported & {"numpy", "numba", "scipy", "polars", "neo4j"}


def test_json_stays_json_in_an_ascii_locale():
    words = "load", "clicks", write_csv([("café 🎮", "shop")]), "--dry-run", "--format", "json"
    done = run_cli(*words, env={"PYTHONIOENCODING": "ascii"})
    assert "café 🎮" in json.loads(done.stdout)["preview"][0].values()


def test_bid_terms_are_read_from_a_piped_table(client):
    client.load_clicks(write_csv([("tv", "screens")]))
    flags = "--column", "term", "--graph", client.graph, "--format", "json"
    done = run_cli("load", "bids", "-", *flags, input="term,bid\ntv,1\ntelly,2\n")
    assert json.loads(done.stdout)["bid_terms"] == 2
