"""This package is the command line. Each command parses, calls one function, and prints."""

import os
import sys
from collections.abc import Callable, Iterable
from typing import Annotated, Any

import typer

import graphsim
from graphsim.cli import build, compute, cypher, db, decide, evaluate, load, manage, read, status
from graphsim.cli.changes import changes
from graphsim.cli.demo import demo
from graphsim.cli.help import Command, Group, Sections, flag_sections, summary
from graphsim.cli.options import command
from graphsim.cli.recommend import recommend
from graphsim.cli.reporting import install_reporting
from graphsim.cli.serve import serve
from graphsim.cli.startup import prepare_for
from graphsim.errors import UsageError, describe
from graphsim.runtime import interrupts, machine

_BY_TASK: dict[str, dict[str, typer.Typer | Callable[..., None]]] = {
    "Start here": {
        "demo": demo,
        "load": load.app,
        "compute": compute.app,
        "similar": read.similar,
    },
    "Use the results": {
        "suggest": read.suggest,
        "recommend": recommend,
        "explain": read.explain,
        "export": read.export,
        "cypher": cypher.cypher,
        "serve": serve,
    },
    "Review rewrites and boosts": {
        "review": decide.review,
        "block": decide.block,
        "pin": decide.pin,
        "undo": decide.undo,
        "decisions": decide.decisions,
    },
    "Keep it running": {
        "worker": manage.worker,
        "status": status.status,
        "changes": changes,
        "build": build.app,
        "attach": load.attach,
        "unload": load.unload,
        "discard": status.discard,
        "erase": manage.erase,
        "drop": manage.drop,
        "db": db.app,
    },
    "Choose a measure": {
        "measures": evaluate.measures,
        "evaluate": evaluate.evaluate,
        "partition": manage.partition,
    },
}
_COMMANDS = {name: run for commands in _BY_TASK.values() for name, run in commands.items()}


class _Program(Group):
    def sections(self, ctx: Any) -> Sections:
        commands = {
            task: [(name, summary(self.commands[name])) for name in names]
            for task, names in _BY_TASK.items()
        }
        return commands | flag_sections(self, ctx)


def _print_version(is_asked_for: bool) -> None:
    if is_asked_for:
        print(f"graphsim {graphsim.__version__}")
        raise typer.Exit


def _program(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    """Query rewrites, related papers and recommendations as SIMILAR_TO edges in Neo4j."""


def _app_with(names: Iterable[str]) -> typer.Typer:
    app = typer.Typer(
        cls=_Program,
        callback=_program,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
    )
    for name in names:
        if isinstance(run := _COMMANDS[name], typer.Typer):
            app.add_typer(run, name=name)
        else:
            app.command(name, cls=Command)(command(run))
    return app


app = _app_with(_COMMANDS)


def _app_for(words: list[str]) -> typer.Typer:
    """Return an app with only the named command. Building all would slow a quick one by a tenth."""
    return _app_with(words[:1]) if words and words[0] in _COMMANDS else app


def main() -> None:
    interrupts.install()  # so that leases and scratch files are released
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    install_reporting()
    try:
        machine.limit_libraries()
        prepare_for(sys.argv[1:])
        _app_for(sys.argv[1:])(prog_name="graphsim")
    except Exception as error:
        if os.environ.get("GRAPHSIM_DEBUG"):
            raise
        print(f"Error: {describe(error)}", file=sys.stderr)
        sys.exit(2 if isinstance(error, UsageError) else 1)
