"""The `cypher` command runs a statement or a shipped query."""

import json
import logging
import sys
from typing import Annotated, Any

import typer

from graphsim.cli.options import Format
from graphsim.cli.printing import print_rows, readable
from graphsim.client import Client
from graphsim.errors import UsageError

log = logging.getLogger(__name__)

# Keys and names are text, also where they look like numbers.
_ALWAYS_TEXT = ("graph", "measure", "key", "query", "paper", "user")


def cypher(
    client: Client,
    statement: Annotated[
        str | None, typer.Argument(help="Cypher, a file, a shipped query's name, or - for input.")
    ] = None,
    param: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="As JSON or else text; may be repeated."),
    ] = None,
    write: Annotated[bool, typer.Option("--write", help="Allow it to change data.")] = False,
    format: Format = "table",
) -> None:
    """Run a statement or a shipped query, with $graph filled in.

    With no statement, list the shipped queries.
    """
    if statement is None:
        _list_shipped(format)
        return
    parameters = dict(map(_parameter, param or ()))
    text = sys.stdin.read() if statement == "-" else statement
    result = client.cypher(text, parameters, write=write)
    print_rows(result.rows, format, result.columns, hide_empty=False)
    if result.changes:
        log.info("%s", readable(result.changes).replace("_", " ").capitalize())
    elif not result.rows:
        log.info("No rows.")


def _parameter(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    name = name.strip().removeprefix("$")
    if not equals or not name:
        raise UsageError(f"Cannot read --param {text!r}. Write it like n=41 or query=camera.")
    if name in _ALWAYS_TEXT:
        return name, value
    try:
        return name, json.loads(value, parse_constant=str)
    except ValueError:
        return name, value


def _list_shipped(format: str) -> None:
    from graphsim.jobs.read.cypher import parameter_names, shipped_queries

    rows = [
        {
            "name": name,
            "parameters": [one for one in parameter_names(text) if one not in ("graph", "measure")],
            "gives": text.splitlines()[0].removeprefix("// "),
        }
        for name, text in shipped_queries().items()
    ]
    print_rows(rows, format)
