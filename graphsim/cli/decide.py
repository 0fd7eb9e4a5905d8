"""These commands decide on rewrites: block, pin, undo, decisions and review."""

import logging
import sys
from contextlib import suppress
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from graphsim.cli.options import Format, MeasureName, SideName
from graphsim.cli.printing import print_json, print_rows, print_summary, readable
from graphsim.client import Client
from graphsim.measures.defaults import REWRITER
from graphsim.summaries import DecisionSummary

log = logging.getLogger(__name__)

First = Annotated[str, typer.Argument(help="The query; or alone, a rewrite of any query.")]
Second = Annotated[str | None, typer.Argument(help="Its rewrite.")]


def print_outcome(done: str, summary: DecisionSummary, format: str) -> None:
    if format != "table":
        print_summary(summary, format)
    elif summary.lists_changed:
        print(f"{done} Lists changed: {readable(summary.lists_changed)}.")
    else:
        print(f"{done} It applies once {REWRITER.name}, or a result with --rewrites, is computed.")


def block(client: Client, first: First, second: Second = None, format: Format = "table") -> None:
    """Keep a rewrite from one query, or from all."""
    print_outcome("Blocked.", client.block(first, second), format)


def pin(
    client: Client,
    query: Annotated[str, typer.Argument(help="Whose list it is.")],
    rewrite: Annotated[str, typer.Argument(help="Any text.")],
    format: Format = "table",
) -> None:
    """Put a rewrite first in a query's list, whatever the clicks say."""
    print_outcome("Pinned.", client.pin(query, rewrite), format)


def undo(client: Client, first: First, second: Second = None, format: Format = "table") -> None:
    """Take back a block or a pin."""
    print_outcome("Undone.", client.undo(first, second), format)


def decisions(
    client: Client,
    output: Annotated[
        Path | None, typer.Option(help="Write a CSV file for 'load decisions', safe in Excel.")
    ] = None,
    format: Format = "table",
) -> None:
    """List the blocks and pins, oldest first, or export them."""
    if output:
        count = client.export_decisions(sys.stdout.buffer if str(output) == "-" else output)
        log.info("Wrote %s decisions", f"{count:,}")
        return
    found = client.decisions()
    if format == "json":
        print_json(found)
        return
    if not found:
        log.info("Nothing is blocked or pinned.")
    no_query = "(every query)" if format == "table" else None
    rows = [
        asdict(one) | {"query": one.query or no_query, "decided": _minute(one.decided_at)}
        for one in found
    ]
    print_rows(rows, format, ("verdict", "query", "rewrite", "decided"))


def _minute(seconds: float) -> str:
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%d %H:%M} UTC"


def review(
    client: Client,
    measure: MeasureName = None,
    side: SideName = None,
    port: Annotated[int, typer.Option(help="On loopback. Default: a free one.")] = 0,
) -> None:
    """Serve a page to block or pin rewrites, or to browse other lists."""
    with client.review(measure, side=side, port=port) as page, suppress(KeyboardInterrupt):
        log.info("Open this link, and keep it to yourself. Ctrl-C stops the page.")
        print(page.link, flush=True)
        page.wait()
