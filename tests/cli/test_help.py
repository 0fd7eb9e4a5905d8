"""--help, --version and completion."""

import re
from importlib import metadata

import pytest
import typer
from typer.testing import CliRunner

import graphsim
from graphsim import measures
from graphsim.cli import app


def output(*words, **environment):
    done = CliRunner().invoke(app, words, env=environment, prog_name="graphsim")
    assert done.exit_code == 0, done.output
    return done.output


def all_commands(command, *words):
    yield words
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from all_commands(subcommand, *words, name)


def test_the_version():
    assert graphsim.__version__ == metadata.version("graphsim-neo4j")
    assert output("--version") == f"graphsim {graphsim.__version__}\n"


def test_the_main_commands_come_first():
    listed = re.findall(r"^  ([a-z]+)  ", output("--help"), re.MULTILINE)
    assert listed[:4] == ["demo", "load", "compute", "similar"]
    assert sorted(listed) == sorted(typer.main.get_command(app).commands)


def test_flags_are_grouped():
    sections = dict(
        re.findall(r"^(\w.*):\n((?:  .*\n)+)", output("load", "clicks", "-h"), re.MULTILINE)
    )
    assert "--source COLUMN" in sections["Columns, by name or by number from 1"]
    assert "--encoding" in sections["File format"] and "--uri" in list(sections.values())[-1]


def test_no_help_shows_a_python_type():
    for words in [*all_commands(typer.main.get_command(app)), ("compute", "minkowski")]:
        assert not re.search(r"<\w|list\[|>>>", output(*words, "--help")), words


def test_baselines_are_listed_apart():
    for text in output("measures"), output("compute", "--help"):
        others, baselines = text.split("Baselines, for comparison")
        assert "max-flow" in baselines and "max-flow" not in others and "simrank++" in others


@pytest.mark.parametrize(
    ("typed", "wanted"),
    [
        ("si", ["similar"]),
        ("load c", ["clicks", "citations"]),
        ("load citations --preset ", ["linqs", "snap"]),
        ("compute ", measures.names()),
        ("compute --to", ["--top-k", "--tolerance"]),
        ("compute simrank --de", ["--decay"]),
        ("compute nothing --gr", ["--graph"]),
    ],
)
def test_completion(typed, wanted):
    line = {"COMP_WORDS": f"graphsim {typed}", "COMP_CWORD": str(typed.count(" ") + 1)}
    assert output(_GRAPHSIM_COMPLETE="complete_bash", **line).split() == wanted


@pytest.mark.parametrize("switch", ["--weighted", "--chebyshev", "--dry-run", "--rewrites"])
def test_a_measure_may_follow_any_switch(switch):
    assert "graphsim compute minkowski" in output("compute", switch, "minkowski", "--help")
