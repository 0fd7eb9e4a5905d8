"""The files in tests/cases, from the command line to the stored graph."""

import json
import re
from pathlib import Path

import pytest
from support.samples import stored_edges
from typer.testing import CliRunner

from graphsim.cli import app
from graphsim.errors import InputError

FOLDER = Path(__file__).parent.with_name("cases")
CASES = json.loads((FOLDER / "cases.json").read_text(encoding="utf-8"))
REFUSED = {"gbk.csv", "console-queries-only.csv", "empty-sku.csv"}
STORED_AS = {
    "clicks": ("Query", "CLICKED"),
    "citations": ("Paper", "CITES"),
    "items": ("User", "CHOSE"),
}


def grouped(pairs):
    keys = {key for key, _ in pairs}
    return sorted(sorted(member for key, member in pairs if key == wanted) for wanted in keys)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_the_right_graph_or_a_named_cause(case, client, cypher, caplog):
    caplog.set_level("INFO", "graphsim")
    file = str(FOLDER / case["file"])
    done = CliRunner().invoke(
        app, ["load", case["kind"], file, *case["flags"], "--graph", client.graph]
    )
    said = f"{caplog.text} {done.exception}".replace(file, "")
    assert re.search(case.get("says", ""), said)
    stored = stored_edges(cypher, client.graph, *STORED_AS[case["kind"]])
    if case["file"] in REFUSED:
        assert isinstance(done.exception, InputError) and not stored
        return
    edges = [[a, b, more.get("clicks", more.get("weight", 1))] for a, b, more in stored]
    assert edges and done.exception is None
    if "edges" in case:
        assert edges == sorted(case["edges"])
    assert all(edge in edges for edge in case.get("includes", ()))
    assert not any(re.search(case.get("never", "(?!)"), target) for _, target, _ in edges)
    if "baskets" in case:
        assert grouped([(a, b) for a, b, _ in edges]) == sorted(case["baskets"])
    if "groups" in case:
        assert grouped([(b, a) for a, b, _ in edges]) == case["groups"]
    if "weights" in case:
        assert case["weights"] in client.compute("simrank++").weights
