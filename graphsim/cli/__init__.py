"""The command line: it parses, calls one function, and prints."""

import copy
import os
import sys

import typer

from graphsim import interrupts, machine
from graphsim.cli import build, compute, cypher, db, decide, load, manage, read, status
from graphsim.cli.options import command
from graphsim.cli.reporting import install_reporting
from graphsim.cli.startup import prepare_for
from graphsim.errors import UsageError, describe

app = typer.Typer(
    help="Query rewrites, related papers and recommendations as SIMILAR_TO edges in Neo4j.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
)
app.command()(command(manage.demo))
app.add_typer(db.app, name="db")
app.add_typer(load.app, name="load")
app.add_typer(compute.app, name="compute")
app.add_typer(build.app, name="build")
for function in (
    load.unload, load.attach, read.similar, read.suggest, read.recommend, read.explain, read.export,
    cypher.cypher, decide.review, decide.block, decide.pin, decide.undo, decide.decisions,
    manage.worker, status.status, manage.measures, manage.evaluate, manage.partition, manage.drop,
):  # fmt: skip
    app.command(function.__name__)(command(function))


def _app_for(words: list[str]) -> typer.Typer:
    """With the named command alone, since building them all takes a tenth of a quick one's time."""
    named = [one for one in app.registered_commands if one.name in words[:1]]
    if not named:
        return app
    alone = copy.copy(app)
    alone.registered_commands, alone.registered_groups = named, []
    alone.callback()(lambda: None)  # or Typer would make the one command the whole program
    return alone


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
