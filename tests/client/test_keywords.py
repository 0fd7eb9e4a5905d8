"""Editors, type checkers and errors all speak of keywords."""

import ast
import inspect
import re
from pathlib import Path

import mypy.api
import pytest
from support.running import ROOT

import graphsim
from graphsim import measures
from graphsim.errors import UsageError
from graphsim.errors.python_terms import in_python_terms

PROGRAM = """
from pathlib import Path
import polars as pl
import graphsim
from graphsim.measures import SimRank

client = graphsim.connect()
client.load_clicks(pl.DataFrame(), source=2, titles=Path("t.csv"), where="a=b", replace=True)
client.compute("simrank", top_k=5, decay=0.6, direction="in")
client.build_items("orders.csv", measure=SimRank(decay=0.6), baskets=True, top_k=5, offline=False)
table: pl.DataFrame = client.lists()

client.load_clicks("log.csv", replce=True)  # did you mean "replace"
client.load_citations("log.csv", baskets=True)  # Unexpected keyword argument "baskets"
client.load_items("log.csv", repeats="first")  # incompatible type
client.load_titles("titles.csv", encodign="utf-8")  # did you mean "encoding"
client.compute("simrank", topk=5)  # did you mean "top_k"
client.compute("simrank", decay="high")  # incompatible type
client.build_clicks("log.csv", ofline=True)  # did you mean "offline"
client.suggest("tv", "intent", confidnce=0.7)  # did you mean "confidence"
client.evaluate(trails=5)  # did you mean "trials"
client.refresh(interval=5)  # Unexpected keyword argument "interval"
client.work(intreval=5)  # did you mean "interval"
SimRank(decai=0.6)  # did you mean "decay"
"""


@pytest.mark.lengthy
def test_a_type_checker_catches_each_slip_and_nothing_else(tmp_path, monkeypatch):
    (program := tmp_path / "program.py").write_text(PROGRAM)
    monkeypatch.chdir(ROOT)  # for the settings, and for the cache that `make lint` fills
    report = mypy.api.run([str(program)])[0]
    found = dict(re.findall(r"program\.py:(\d+): error: (.*)", report))
    lines = enumerate(PROGRAM.splitlines(), start=1)
    wanted = {str(number): line.partition("# ")[2] for number, line in lines if "# " in line}
    assert found.keys() == wanted.keys(), report
    assert all(wanted[number] in found[number] for number in wanted), report


def test_help_spells_the_keywords_out():
    parameters = inspect.signature(graphsim.connect().load_clicks).parameters
    assert parameters["replace"].default is False and "options" not in parameters
    assert "top_k=None: Length of each node's list." in graphsim.Client.compute.__doc__


@pytest.mark.parametrize(
    ("message", "wanted"),
    [
        ("--top-k is 0. It must be at least 1.", "`top_k` is 0. It must be at least 1."),
        ("Pass --engine fast to run it.", "Pass `engine='fast'` to run it."),
        ("--engine is 'x'.", "`engine` is 'x'."),
        (
            "--weight 'a b' reads them, --weight none not",
            "`weight='a b'` reads them, `weight='none'` not",
        ),
        ("as in --max-basket 500, or --no-header", "as in `max_basket=500`, or `header=False`"),
        ("--decimal . or --decimal ,", "`decimal='.'` or `decimal=','`"),
        ("--for or --class.", "`for_keys` or `class_`."),
        ("Pass --param n=VALUE.", "Pass `parameters={'n': ...}`."),
        ("Use 'graphsim load titles' with --key.", "Use `load_titles()` with `key`."),
        ("Run 'graphsim drop --graph shop'.", "Run `drop_graph()`."),
        ("the graph's rows; --replace, a user's", "the graph's rows; `replace`, a user's"),
    ],
)
def test_flags_and_commands_become_keywords_and_calls(message, wanted):
    assert in_python_terms(message) == wanted


@pytest.mark.parametrize("key", ["--top-k", "ls --all", "it's --x", 'a\\\' --b "c"', "x\n--y"])
def test_a_users_text_stays_as_it_is(key):
    message = f"{key!r} is not in {[key, key]}, nor in logs/a--b.csv or --old.csv."
    assert in_python_terms(message) == message


def test_every_keyword_and_method_that_a_message_can_name_exists():
    callables = [
        graphsim.connect,
        *(one for _, one in inspect.getmembers(graphsim.Client, inspect.isfunction)),
    ]
    callables += [type(measures.create(name)) for name in measures.names()]
    known = {
        name for one in callables for name in (one.__name__, *inspect.signature(one).parameters)
    }
    of_other_programs = "server", "store/import_files.py", "cli", "errors/python_terms.py"
    named = set()
    for file in (ROOT / "graphsim").rglob("*.py"):
        if not str(file.relative_to(ROOT / "graphsim")).startswith(of_other_programs):
            tree = ast.parse(file.read_text())
            docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
            for node in ast.walk(tree):
                if isinstance(node, ast.Constant) and node not in docstrings:
                    text = str(node.value).replace("`", "")
                    named.update(re.findall(r"`(\w+)(?:=|`|\()", in_python_terms(text)))
    assert len(named) > 80 and named - known == set()


def test_an_error_keeps_the_flags_for_the_command_line():
    Path("log.csv").write_text("query,url\ntv,a\n")
    with pytest.raises(UsageError) as raised:
        graphsim.connect().load_clicks("log.csv", min_clicks=-1, dry_run=True)
    assert str(raised.value) == "`min_clicks` is -1. It must be at least 0."
    assert raised.value.message == "--min-clicks is -1. It must be at least 0."


@pytest.mark.parametrize("value", [10**400, float("inf"), float("nan")])
def test_a_number_that_no_float_holds_is_a_usage_error(value):
    with pytest.raises(UsageError, match="It must be at least 0"):
        measures.Tversky(alpha=value)
