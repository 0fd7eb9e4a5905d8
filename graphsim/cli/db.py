"""graphsim db: the local Neo4j."""

from typing import TYPE_CHECKING

import typer

from graphsim.cli.help import Command, Group
from graphsim.cli.options import Format, command
from graphsim.cli.printing import print_summary

if TYPE_CHECKING:
    from graphsim.server import LocalServer

app = typer.Typer(cls=Group, help="Start, stop or inspect the local Neo4j.", no_args_is_help=True)


def _server() -> "LocalServer":
    from graphsim.server import LocalServer

    return LocalServer()


@app.command(cls=Command)
@command
def start(format: Format = "table") -> None:
    """Start it, fetching Neo4j on first use."""
    _server().start()
    _print_status(format)


@app.command(cls=Command)
@command
def stop() -> None:
    """Stop it. Its data stays."""
    print("Stopped." if _server().stop() else "It was not running.")


@app.command(cls=Command)
@command
def status(format: Format = "table") -> None:
    """Say whether it runs, and where."""
    _print_status(format)


@app.command(cls=Command)
@command
def env() -> None:
    """Print NEO4J_ settings for other clients, password included. Starts it if need be."""
    server = _server().start()
    print(f"NEO4J_URI={server.uri}\nNEO4J_USERNAME={server.username}")
    print(f"NEO4J_PASSWORD={server.password}\nNEO4J_DATABASE=neo4j")


def _print_status(format: str) -> None:
    server = _server()
    running = server.status()
    state = {"state": "running" if running else "stopped", "uri": running and running.uri}
    print_summary(
        state | {"pid": running and running.pid, "home": str(server.home), "log": str(server.log)},
        format,
    )
