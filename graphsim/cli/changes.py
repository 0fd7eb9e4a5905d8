"""The `changes` command shows what each run changed in a result's lists."""

import sys
from dataclasses import asdict, fields
from datetime import UTC, datetime
from typing import Annotated

import typer

from graphsim.cli.options import Format, SideName
from graphsim.cli.printing import Row, print_json, print_rows, readable
from graphsim.client import Client
from graphsim.summaries import RunChanges

_CSV_COLUMNS = [field.name for field in fields(RunChanges) if field.name != "busiest"]


def changes(
    client: Client,
    measure: Annotated[
        str | None, typer.Option(metavar="NAME", help="A stored result. Default: all of them.")
    ] = None,
    side: SideName = None,
    since: Annotated[
        str | None, typer.Option(metavar="DURATION", help="Only the runs of the last 12h, say.")
    ] = None,
    largest: Annotated[
        bool, typer.Option("--largest", help="The largest change first, and not the latest.")
    ] = False,
    run: Annotated[int | None, typer.Option(help="Only the run with this number.")] = None,
    limit: Annotated[int, typer.Option(help="How many runs to show.")] = 10,
    format: Format = "table",
) -> None:
    """Show how many lists each refresh changed, and the busiest of them."""
    runs = client.changes(measure, side=side, since=since, largest=largest, run=run, limit=limit)
    if format == "json":
        print_json(runs)
    elif format == "csv":
        print_rows([asdict(one) for one in runs], format, _CSV_COLUMNS)
    elif not runs:
        print("No runs to show. A result's history starts with its second run.", file=sys.stderr)
    else:
        print_rows([_row(one) for one in runs], format)
        first_of_each = {(one.name, one.side): one for one in reversed(runs)}
        for one in sorted(first_of_each.values(), key=runs.index):
            _print_busiest(one)


def _row(run: RunChanges) -> Row:
    at_least = "at least " if run.interrupted else ""
    return {
        "run": run.run,
        "time (UTC)": f"{datetime.fromtimestamp(run.computed_at, UTC):%Y-%m-%d %H:%M}",
        "result": run.name,
        "of": run.side,
        "lists changed": run.lists_changed,
        "of lists": at_least + _percent(run.share_of_lists),
        "of traffic": at_least + _percent(run.share_of_traffic),
        "reason": run.reason,
    }


def _percent(share: float) -> str:
    return "<0.1%" if 0 < share < 0.001 else f"{share:.1%}"


def _print_busiest(run: RunChanges) -> None:
    if run.busiest:
        print(f"\nThe busiest lists that run {run.run} of {readable(run.name)} changed:")
        print_rows([asdict(change) for change in run.busiest], "table")
