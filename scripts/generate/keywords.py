"""Write the TypedDicts that show the client's keywords to editors and type checkers."""

import textwrap
import typing
from collections.abc import Iterable
from dataclasses import Field, fields
from typing import Any, Literal

from graphsim import measures
from graphsim.arguments.parameters import Parameters
from graphsim.errors.python_terms import in_python_terms
from graphsim.evaluate.options import EvaluateOptions
from graphsim.ingest.options import (
    CitationOptions,
    ClickOptions,
    ItemOptions,
    LoadOptions,
    ReadOptions,
)
from graphsim.jobs.build.options import BuildOptions
from graphsim.jobs.compute.options import ComputeOptions
from graphsim.jobs.recommend.options import RecommendOptions
from graphsim.jobs.worker.options import RoundOptions, WorkerOptions
from graphsim.measures.base import REGISTRY
from graphsim.measures.defaults import SUGGESTING
from graphsim.service.options import ServeOptions

HEAD = """\
\"""The client's keywords. `make generate` writes this from their declarations; edit those.\"""

from collections.abc import Iterable
from typing import Literal, TypedDict

from graphsim.arguments.parameters import FilePath
"""
OPTIONS = (
    ReadOptions, LoadOptions, ClickOptions, CitationOptions, ItemOptions, ComputeOptions,
    BuildOptions, RoundOptions, WorkerOptions, EvaluateOptions, RecommendOptions, ServeOptions,
)  # fmt: skip
TEXT_TYPES = {"COLUMN": "str | int", "FILE": "FilePath", "FOLDER": "FilePath"}


def module() -> str:
    classes = list(map(_of_options, OPTIONS))
    keys = _measure_keys([REGISTRY[name] for name in measures.names()])
    of_suggest = _measure_keys(SUGGESTING)
    shared = [keys.pop(name) for name in of_suggest]
    classes.append(_class("SuggestKeywords", "TypedDict", shared))
    classes.append(_class("ComputeAnyKeywords", "ComputeKeywords, SuggestKeywords", keys.values()))
    for kind in ("Click", "Citation", "Item"):
        parents = f"BuildKeywords, {kind}Keywords, ComputeKeywords"
        classes.append(_class(f"Build{kind}Keywords", parents, ["    pass"]))
    return "\n\n".join([HEAD, *classes])


def _name(declaration: type) -> str:
    return declaration.__name__.replace("Options", "Keywords")


def _of_options(declaration: type[Parameters]) -> str:
    (parent,) = declaration.__bases__
    inherited, types = {field.name for field in fields(parent)}, declaration.annotations()
    keys = [
        _key(field.name, _type(types[field.name], field), _meaning(field))
        for field in fields(declaration)
        if field.name not in inherited
    ]
    return _class(_name(declaration), "TypedDict" if parent is Parameters else _name(parent), keys)


def _measure_keys(some: list[type[measures.Measure]]) -> dict[str, str]:
    """Return each parameter's source text, with its widest type and the measures that take it."""
    types: dict[str, set[str]] = {}
    owners: dict[str, list[str]] = {}
    for measure in some:
        for field in fields(measure):
            types.setdefault(field.name, set()).add(_type(measure.annotations()[field.name], field))
            owners.setdefault(field.name, []).append(measure.name)
    keys = {}
    for key in sorted(types):
        widest = max(types[key], key=len)
        assert all(widest.startswith(other) for other in types[key]), key
        keys[key] = _key(key, widest, f"Of {', '.join(owners[key])}.")
    return keys


def _type(annotation: Any, field: Field[Any]) -> str:
    """Return a type for all the values that `parameters.check` accepts for the field."""
    options = typing.get_args(annotation)
    if type(None) in options:
        return f"{_type(options[0], field)} | None"
    if typing.get_origin(annotation) is Literal:
        return f"Literal[{', '.join(map(_quoted, options))}]"
    if field.metadata["takes"] == "KEY":
        return "Iterable[str] | Iterable[int]"
    if annotation == list[str]:
        return "str | list[str] | tuple[str, ...]"
    return TEXT_TYPES.get(field.metadata["takes"], annotation.__name__)


def _quoted(text: str) -> str:
    return f'"{text}"'


def _meaning(field: Field[Any]) -> str:
    help = in_python_terms(field.metadata["help"])
    return f"{help} Default: {field.default!r}." if field.default else help


def _key(name: str, type: str, meaning: str) -> str:
    docstring = textwrap.fill(
        f'"""{meaning}"""', 100, initial_indent="    ", subsequent_indent="    "
    )
    return f"    {name}: {type}\n{docstring}"


def _class(name: str, parents: str, keys: Iterable[str]) -> str:
    return "\n".join([f"class {name}({parents}, total=False):", *keys, ""])
