"""The `db` commands start, stop, inspect, back up and restore the local Neo4j."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from graphsim.cli.help import Command
from graphsim.cli.options import Format, Yes, confirm, group
from graphsim.cli.printing import print_summary
from graphsim.runtime import machine

if TYPE_CHECKING:
    from graphsim.server import LocalServer


def _server() -> "LocalServer":
    from graphsim.server import LocalServer

    return LocalServer()


def start(format: Format = "table") -> None:
    """Start the local server, fetching Neo4j on first use."""
    _server().start()
    _print_status(format)


def stop() -> None:
    """Stop the local server. Its data stays."""
    print("Stopped." if _server().stop() else "It was not running.")


def status(format: Format = "table") -> None:
    """Say whether the local server runs, and where."""
    _print_status(format)


def env() -> None:
    """Print NEO4J_ settings for other clients, password included. Starts the server if needed."""
    server = _server().start()
    print(f"NEO4J_URI={server.uri}\nNEO4J_USERNAME={server.username}")
    print(f"NEO4J_PASSWORD={server.password}\nNEO4J_DATABASE=neo4j")


app = group("Start, stop, inspect or back up the local Neo4j.", start, stop, status, env)


# These two take no --graph or --uri, which they could only ignore.
@app.command(cls=Command)
def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The file to write.")],
    yes: Yes = False,
    format: Format = "table",
) -> None:
    """Write all local graphs to a file. The server is stopped meanwhile."""
    from graphsim.jobs.backup.save import back_up

    saved = back_up(file, _confirmation(yes))
    print_summary(saved, format, hidden=["bytes"], size=machine.format_size(saved.bytes))


@app.command(cls=Command)
def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file from 'graphsim db backup'.")],
    yes: Yes = False,
    format: Format = "table",
) -> None:
    """Fill the local server from a backup. Asks before replacing any data."""
    from graphsim.jobs.backup.restore import restore

    print_summary(restore(file, _confirmation(yes)), format)


def _confirmation(yes: bool) -> Callable[[str], None]:
    return lambda question: None if yes else confirm(question, "changed")


def _print_status(format: str) -> None:
    server = _server()
    running = server.status()
    state = {"state": "running" if running else "stopped", "uri": running and running.uri}
    print_summary(
        state | {"pid": running and running.pid, "home": str(server.home), "log": str(server.log)},
        format,
    )
