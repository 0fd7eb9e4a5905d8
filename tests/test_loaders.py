"""The scripts in loaders/, each on its example."""

import json
import subprocess
import sys

import pytest
from support.running import ROOT

EXAMPLES = {
    "aol": ("aol.txt", 1),
    "orcas": ("orcas.tsv", 2),
    "ubi": ("ubi.ndjson", 1),
    "ads": ("ads.csv", 1),
    "search_console": ("search-console.csv", 1),
    "access_log": ("access.log", 2),
    "linqs": ("papers.cites", 2),
    "snap": ("snap.txt", 2),
    "movielens": ("ratings.dat", 2),
}


def run(script, *arguments):
    return subprocess.run([sys.executable, script, *arguments], capture_output=True, text=True)


@pytest.mark.parametrize(
    "script", sorted((ROOT / "loaders").glob("[a-z]*.py")), ids=lambda path: path.stem
)
def test_a_script_loads_its_example(client, script):
    example, edges = EXAMPLES[script.stem]
    done = run(script, ROOT / "examples" / example, "--graph", client.graph)
    assert json.loads(done.stdout)["edges"] == client.status()[0].edges == edges


def test_a_script_fails_with_one_line():
    done = run(ROOT / "loaders/aol.py", "missing.txt")
    assert (done.returncode, done.stderr) == (
        1,
        "Error: There is no file or folder missing.txt. Check the path.\n",
    )
