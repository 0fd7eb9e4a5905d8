"""Write docs/api.md from the signatures and docstrings."""

import ast
import inspect
import re
import textwrap
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any

import graphsim
from graphsim import errors, measures, ogm, summaries
from graphsim.evaluate import results
from graphsim.review import ReviewPage
from graphsim.service import Service
from scripts.generate.markdown import page, prose, table

INTRODUCTION = """\
[From Python](python.md) is the guide. In the examples here, `client` is connected to an empty
graph, and the working folder is the checkout. `Input` is a path or a data frame."""


def reference() -> str:
    return page(_blocks())


def _blocks() -> Iterator[str]:
    yield from ("# Python reference", INTRODUCTION, "## Connecting")
    yield from _function("graphsim.connect", graphsim.connect)
    yield from ("### graphsim.Client", *_docstring(graphsim.Client))
    yield from _function("Client.close", graphsim.Client.close)
    for part in graphsim.Client.__bases__:
        yield f"## {part.__name__}"
        yield from _methods("Client", part)
    yield from ("### ReviewPage", *_docstring(ReviewPage), *_methods("ReviewPage", ReviewPage))
    yield from ("### Service", *_docstring(Service), *_methods("Service", Service))

    yield from ("## graphsim.measures", *_docstring(measures))
    for function in (measures.create, measures.names):
        yield from _function(f"measures.{function.__name__}", function)
    yield from _function("Measure.top_k", measures.Measure.top_k)
    for name in measures.names():
        measure = type(measures.create(name))
        yield from (f"### {measure.__name__}", f"`{name}`. Source: {measure.source}.")
        yield from _docstring(measure)

    yield from ("## graphsim.summaries", *_docstring(summaries))
    for summary in (*_classes(summaries), *_classes(results)):
        fields = inspect.getsource(summary).partition("\n")[2].rstrip()
        yield from (f"### {summary.__name__}", _code(re.split(r"\n\n    (?:@|def )", fields)[0]))

    yield from ("## graphsim.errors", *_docstring(errors.GraphsimError))
    rows = [
        (f"{error.__name__}({error.__bases__[0].__name__})", str(error.__doc__))
        for error in _classes(errors)[1:]
    ]
    yield table("Error", rows)

    yield from ("## graphsim.ogm", *_docstring(ogm), *_function("ogm.connect", ogm.connect))
    yield from _function("Query.find", ogm.Query.find)
    yield from _function("Query.similar", ogm.Query.similar)


def _classes(module: ModuleType) -> list[type]:
    found = (value for value in vars(module).values() if inspect.isclass(value))
    return [one for one in found if one.__module__ == module.__name__]


def _methods(owner: str, holder: type) -> Iterator[str]:
    for name, method in vars(holder).items():
        if not name.startswith("_"):
            yield from _function(f"{owner}.{name}", method)


def _function(title: str, function: Callable[..., Any]) -> Iterator[str]:
    """Show the signature as the source has it, since the docstring lists the keywords."""
    source = textwrap.dedent(inspect.getsource(function))
    definition = ast.parse(source).body[0]
    assert isinstance(definition, ast.FunctionDef)
    signature = "\n".join(
        source.splitlines()[definition.lineno - 1 : definition.body[0].lineno - 1]
    )
    yield from (f"### {title}", _code(re.sub(r": Unpack\[\w+\]|:$", "", signature)))
    # The build methods' parameters are already listed under the loads and `compute`.
    yield from _docstring(function, with_parameters=not title.startswith("Client.build_"))


def _docstring(owner: object, with_parameters: bool = True) -> Iterator[str]:
    for paragraph in inspect.cleandoc(owner.__doc__ or "").split("\n\n"):
        if paragraph.startswith(">>>"):
            yield f"```pycon\n{paragraph}\n```"
        elif not paragraph.startswith("Parameters:"):
            yield prose(paragraph)
        elif with_parameters:
            rows = (line.strip().partition(": ")[::2] for line in paragraph.splitlines()[1:])
            yield table("Parameter", rows)


def _code(text: str) -> str:
    return f"```py\n{text}\n```"
