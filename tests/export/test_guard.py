"""An export that looks like a fault leaves the old file as it is."""

import io
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support.running import run_cli
from support.samples import write_csv

import graphsim
from graphsim.domain.shape import SIMILARITY
from graphsim.errors import GraphsimError, UsageError

FORMATS = SIMILARITY.exports
PAIRS = [(f"{word} {n}", f"page {n}", 1) for n in range(5) for word in ("=a,", 'b "x"')]
# Each graph's lists, beside the ten of "old".
GRAPHS = {
    "old": PAIRS,
    "other scores and more": [*PAIRS, ("=a, 0", "other", 1), ("c", "new", 1), ("d", "new", 1)],
    "two go and two change": [*PAIRS[2:], ("c", "page 1", 1)],
    "empty": [("a", "page", 1)],
}


@pytest.fixture(scope="module")
def export(server, tmp_path_factory):
    clients = {name: graphsim.connect(graph=f"guard {name}") for name in GRAPHS}
    for name, client in clients.items():
        client.load_clicks(write_csv(GRAPHS[name], name=tmp_path_factory.mktemp("log") / "log.csv"))
        client.compute("jaccard")
    yield lambda name, path="out", **options: clients[name].export(path, **options)
    for client in clients.values():
        client.close()


def files():
    return {path: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize("format", FORMATS)
def test_rules_are_emptied_only_by_force(export, format):
    assert export("empty", format=format) == export("empty", format=format) == 0
    assert export("old", format=format, max_change=0) == 10
    before = files()
    with pytest.raises(GraphsimError, match="empty, and out has 10 rules.*`force`"):
        export("empty", format=format)
    assert files() == before
    assert export("empty", format=format, force=True) == 0
    assert files() != before


@pytest.mark.parametrize("format", FORMATS)
def test_max_change_counts_the_old_rules_that_go_or_change(export, format):
    export("old", format=format)
    assert export("other scores and more", format=format, max_change=0) == 12
    export("old", format=format)
    before = files()
    with pytest.raises(
        GraphsimError, match=r"4 of the 10 rules .*\(40.0%\).*\(39%\).* has 9 rules"
    ):
        export("two go and two change", format=format, max_change=0.39)
    assert files() == before
    assert export("two go and two change", format=format, max_change=0.4) == 12
    assert export("old", format=format, max_change=0, force=True) == 10


def test_order_line_ends_and_comments_are_no_change(export):
    export("two go and two change", format="solr")
    text = Path("out").read_text()
    assert "c => c, =a\\, 1, b" in text
    text = text.replace("c => c, =a\\, 1,", "c=>=a\\, 1,c ,")
    Path("out").write_text("\ufeff# Ours\n\n" + text, newline="\r\n")
    assert export("two go and two change", format="solr", max_change=0) == 12


@pytest.mark.parametrize("format", FORMATS)
def test_a_foreign_file_is_kept_and_a_placeholder_is_not(export, format):
    for content in b"tv, television\n", b"\xff\xfe\x00binary", b'{"rules": [1]}':
        Path("out").write_bytes(content)
        for name, options in ("empty", {}), ("old", {"max_change": 0.9}):
            with pytest.raises(GraphsimError, match="left as it is"):
                export(name, format=format, **options)
        assert files() == {Path("out"): content}
    assert export("old", format=format) == 10
    Path("out").write_text("# Written by graphsim\n\n")
    assert export("empty", format=format) == 0


def test_a_link_stays_and_its_target_keeps_its_mode(export):
    Path("out").symlink_to("real")
    export("old")
    Path("real").chmod(0o640)
    with pytest.raises(GraphsimError, match="has 10 rules"):
        export("empty")
    export("other scores and more")
    assert Path("out").is_symlink() and "\nc,d," in Path("real").read_text()
    assert Path("real").stat().st_mode & 0o777 == 0o640
    Path("loop").symlink_to("loop")
    with pytest.raises(GraphsimError, match="Cannot write loop"):
        export("old", "loop")


def test_a_stream_has_nothing_to_compare_with(export):
    for stream in io.BytesIO(), os.devnull:
        assert export("empty", stream) == 0
        with pytest.raises(UsageError, match="Name a file"):
            export("old", stream, max_change=0.2)


def test_the_command_exits_with_an_error(export):
    export("old", format="solr")
    done = run_cli(
        "export", "--format", "solr", "--output", "out", "--graph", "guard empty", code=1
    )
    assert "pass --force" in " ".join(done.stderr.split())


KILLED_WHILE_WRITING = """
import os, signal, graphsim
from graphsim.export.synonyms import Solr
def write(self, rules, file):
    file.write(b"half a ru")
    file.flush()
    os.kill(os.getpid(), signal.SIGKILL)
Solr.write = write
graphsim.connect(graph="guard old").export("out", format="solr")
"""


def test_a_kill_in_mid_write_leaves_the_old_file(export):
    export("old", format="solr")
    before = Path("out").read_bytes()
    assert (
        subprocess.run([sys.executable, "-c", KILLED_WHILE_WRITING]).returncode == -signal.SIGKILL
    )
    assert Path("out").read_bytes() == before
    assert export("old", format="solr", max_change=0) == 10
