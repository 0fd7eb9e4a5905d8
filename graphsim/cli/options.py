"""Flags that commands share, and flags that follow from declared parameters."""

import inspect
from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from graphsim.client import connect
from graphsim.errors import GraphsimError
from graphsim.parameters import Parameters, flag

Command = Callable[..., None]
Format = Annotated[Literal["table", "json", "csv"], typer.Option("--format", help="How to print.")]
MeasureName = Annotated[
    str | None, typer.Option("--measure", help="A stored result. Default: the usual or only one.")
]
SideName = Annotated[str | None, typer.Option("--side", help="queries or results; items or users.")]
Limit = Annotated[int, typer.Option(help="How many to show.")]
Yes = Annotated[bool, typer.Option("--yes", "-y", help="Do not ask.")]


def confirm(question: str, done: str) -> None:
    try:
        typer.confirm(question, abort=True, err=True)
    except typer.Abort:
        raise GraphsimError(f"Nothing was {done}. Answer y, or pass --yes.") from None


def _keyword(name: str, annotation: Any, default: Any, *names: str, help: str) -> inspect.Parameter:
    annotated = Annotated[annotation, typer.Option(*names, help=help)]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotated
    )


_CONNECTION = [
    _keyword("graph", str | None, None, help="The graph's name.  [default: default]"),
    _keyword("uri", str | None, None, help="Your own Neo4j; also NEO4J_URI."),
    _keyword("username", str | None, None, help="Also NEO4J_USERNAME. Set NEO4J_PASSWORD too."),
    _keyword("database", str | None, None, help="Also NEO4J_DATABASE."),
    _keyword("env_file", Path | None, None, help="A file of NEO4J_ settings, such as Aura's."),
]


def _flags(declaration: type[Parameters]) -> list[inspect.Parameter]:
    annotations, flags = declaration.annotations(), []
    for field in fields(declaration):
        annotation, name = annotations[field.name], flag(field.name)
        name += f"/--no-{name[2:]}" * (annotation == bool | None)
        flags.append(
            _keyword(field.name, annotation, field.default, name, help=field.metadata["help"])
        )
    return flags


def with_flags(*declarations: type[Parameters]) -> Callable[[Command], Command]:
    """Turn a function's **keywords into one flag per declared parameter."""

    def decorate(function: Command) -> Command:
        signature = inspect.signature(function)
        own = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
        flags = {p.name: p for declaration in declarations for p in _flags(declaration)}
        function.__signature__ = signature.replace(parameters=[*own, *flags.values()])  # type: ignore[attr-defined]
        return function

    return decorate


def command(function: Command) -> Command:
    """Add the connection flags. The function gets a `client`, or the `graph` flag, if it asks."""
    signature = inspect.signature(function)
    own = [p for p in signature.parameters.values() if p.name not in ("client", "graph")]

    @wraps(function)
    def run(**values: Any) -> None:
        settings = {parameter.name: values.pop(parameter.name) for parameter in _CONNECTION}
        graph = settings.pop("graph")
        asked = signature.parameters
        usual = asked["graph"].default if "graph" in asked else None
        with connect(graph=(usual or "default") if graph is None else graph, **settings) as client:
            offered = {"client": client, "graph": graph}
            function(**values, **{name: offered[name] for name in offered if name in asked})

    run.__signature__ = signature.replace(parameters=[*own, *_CONNECTION])  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in [*own, *_CONNECTION]}
    return run
