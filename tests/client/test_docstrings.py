"""Every example in a docstring runs, and every public class and method says what it is."""

import doctest
import importlib
import inspect
import shutil
from dataclasses import fields

import py2neo
import pytest
from support.running import ROOT

import graphsim
from graphsim import errors, measures, summaries


def examples():
    for file in sorted((ROOT / "graphsim").rglob("*.py")):
        if ">>> " in file.read_text():
            name = ".".join(file.relative_to(ROOT).with_suffix("").parts)
            module = importlib.import_module(name.removesuffix(".__init__"))
            yield from (found for found in doctest.DocTestFinder().find(module) if found.examples)


def cases(on_a_server):
    chosen = [one for one in examples() if ("client" in one.docstring) == on_a_server]
    return pytest.mark.parametrize("example", chosen, ids=lambda example: example.name)


def assert_runs(example, **names):
    example.globs |= names
    report = []
    doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert not report, "".join(report)


@cases(on_a_server=False)
def test_an_example_runs(example):
    assert_runs(example)


@cases(on_a_server=True)
def test_an_example_runs_on_a_server(example, client, server):
    shutil.copytree(ROOT / "examples", "examples")
    if example.name == "graphsim.ogm":
        database = py2neo.Graph(server.uri, auth=(server.username, server.password))
        assert_runs(example, database=database)
    else:
        assert_runs(example, client=client)


@pytest.mark.parametrize("name", measures.names())
def test_a_measure_shows_its_parameters_and_an_example(name):
    measure = type(measures.create(name))
    assert f">>> print({measure.__name__}(" in measure.__doc__
    assert all(
        f"    {field.name}={field.default!r}: " in measure.__doc__ for field in fields(measure)
    )
    assert ">>>" not in measure.definition() and "--" not in measure.__doc__


def test_all_that_is_public_has_a_docstring():
    methods = [one for name, one in inspect.getmembers(graphsim.Client) if not name.startswith("_")]
    classes = [
        one
        for module in (errors, summaries)
        for _, one in inspect.getmembers(module, inspect.isclass)
        if one.__module__ == module.__name__
    ]
    # A dataclass without one gets its signature.
    lacking = [
        one for one in methods + classes if (one.__doc__ or "(").split("(")[0] in ("", one.__name__)
    ]
    assert lacking == []
