"""This module has the flags that commands share, and makes flags from declared parameters."""

import inspect
from collections.abc import Callable
from dataclasses import fields
from functools import cache, partial, wraps
from itertools import chain
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from graphsim.arguments.parameters import Parameters, flag
from graphsim.cli.help import Command, Group
from graphsim.client import connect
from graphsim.errors import GraphsimError

CONNECTION = "Which graph, and which Neo4j"

Function = Callable[..., None]
Format = Annotated[Literal["table", "json", "csv"], typer.Option("--format", help="How to print.")]
MeasureName = Annotated[
    str | None,
    typer.Option(
        "--measure",
        metavar="NAME",
        help="A stored result. Default: the graph's default measure, or the only result.",
    ),
]
SideName = Annotated[
    str | None, typer.Option("--side", metavar="SIDE", help="queries or results; items or users.")
]
TargetSide = Annotated[
    str | None,
    typer.Option(metavar="SIDE", help="results, for boosts. Default: queries, for rewrites."),
]
Limit = Annotated[int, typer.Option(help="How many to show.")]
Yes = Annotated[bool, typer.Option("--yes", "-y", help="Do not ask.")]


def confirm(question: str, done: str) -> None:
    try:
        typer.confirm(question, abort=True, err=True)
    except typer.Abort:
        raise GraphsimError(f"Nothing was {done}. Answer y, or pass --yes.") from None


def _keyword(name: str, annotation: Any, default: Any, option: Any) -> inspect.Parameter:
    annotated = Annotated[annotation, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotated
    )


@cache
def _connection_flags(default_graph: str | None, hidden: bool) -> list[inspect.Parameter]:
    flags = [
        ("graph", str, "NAME", f"The graph's name.  [default: {default_graph or 'every graph'}]"),
        ("uri", str, "URI", "Your own Neo4j; also NEO4J_URI. Default: the local server."),
        ("username", str, "NAME", "Also NEO4J_USERNAME. Set NEO4J_PASSWORD too."),
        ("database", str, "NAME", "Also NEO4J_DATABASE."),
        ("env_file", Path, "FILE", "A file of NEO4J_ settings, such as Aura's."),
    ]
    option = partial(typer.Option, rich_help_panel=CONNECTION, hidden=hidden)
    return [
        _keyword(name, annotation | None, None, option(metavar=takes, help=help))
        for name, annotation, takes, help in flags
    ]


def _names(name: str, annotation: Any) -> list[str]:
    return [flag(name), flag(f"no_{name}")] if annotation == bool | None else [flag(name)]


def switches_of(declaration: type[Parameters]) -> list[str]:
    """Return the declaration's flags that take no value."""
    return [
        switch
        for name, annotation in declaration.annotations().items()
        if annotation in (bool, bool | None)
        for switch in _names(name, annotation)
    ]


def _flags(declaration: type[Parameters]) -> list[inspect.Parameter]:
    """Return a flag for each parameter, in the order of the declaration's headings."""
    annotations, headings = declaration.annotations(), declaration.headings
    flags: dict[str, list[inspect.Parameter]] = {heading: [] for heading in headings}
    for field in fields(declaration):
        annotation = annotations[field.name]
        names = "/".join(_names(field.name, annotation))
        heading, help, takes = (field.metadata[key] for key in ("heading", "help", "takes"))
        heading = heading or headings[0]
        option = typer.Option(names, help=help, metavar=takes, rich_help_panel=heading)
        flags[heading].append(_keyword(field.name, annotation, field.default, option))
    return list(chain.from_iterable(flags.values()))


def with_flags(*declarations: type[Parameters]) -> Callable[[Function], Function]:
    """Turn a function's **keywords into one flag per declared parameter."""

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
        flags = {p.name: p for declaration in declarations for p in _flags(declaration)}
        function.__signature__ = signature.replace(parameters=[*own, *flags.values()])  # type: ignore[attr-defined]
        return function

    return decorate


def command(function: Function) -> Function:
    """Add the connection flags, and pass `client` and `graph` if the function takes them."""
    signature = inspect.signature(function)
    asked = signature.parameters
    own = [p for p in asked.values() if p.name not in ("client", "graph")]
    default_graph = asked["graph"].default if "graph" in asked else "default"
    connection = _connection_flags(default_graph, hidden="client" not in asked)

    @wraps(function)
    def run(**values: Any) -> None:
        settings = {parameter.name: values.pop(parameter.name) for parameter in connection}
        graph = settings.pop("graph")
        name = (default_graph or "default") if graph is None else graph
        with connect(graph=name, **settings) as client:
            offered = {"client": client, "graph": graph}
            function(**values, **{key: offered[key] for key in offered if key in asked})

    run.__signature__ = signature.replace(parameters=[*own, *connection])  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in [*own, *connection]}
    return run


def group(help: str, *functions: Function) -> typer.Typer:
    """Return a command whose subcommands are these functions, each with the connection flags."""
    app = typer.Typer(cls=Group, help=help, no_args_is_help=True)
    for function in functions:
        app.command(cls=Command)(command(function))
    return app
