"""These commands decide on the members of lists: block, pin, undo, decisions and review."""

import logging
import sys
from contextlib import suppress
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from graphsim.cli.options import Format, MeasureName, SideName, TargetSide
from graphsim.cli.printing import print_json, print_rows, print_summary, readable
from graphsim.client import Client
from graphsim.domain.decisions import every
from graphsim.measures.defaults import BOOSTER, RECOMMENDER, REWRITER
from graphsim.summaries import DecisionSummary

log = logging.getLogger(__name__)

First = Annotated[str, typer.Argument(help="The query or item; or alone, what no list is to hold.")]
Second = Annotated[str | None, typer.Argument(help="Its rewrite, or the key of a result or item.")]
_OF_BOOSTS = BOOSTER.shape.target


def print_outcome(
    done: str, summary: DecisionSummary, target_side: str | None, format: str
) -> None:
    if format != "table":
        print_summary(summary, format)
    elif summary.lists_changed:
        print(f"{done} Lists changed: {readable(summary.lists_changed)}.")
    elif target_side == _OF_BOOSTS:
        print(f"{done} It applies once {BOOSTER.name} is computed.")
    elif summary.side == "items":
        print(f"{done} It applies once {RECOMMENDER.name} or another measure is computed.")
    else:
        print(f"{done} It applies once {REWRITER.name}, or a result with --rewrites, is computed.")


def block(
    client: Client,
    first: First,
    second: Second = None,
    target_side: TargetSide = None,
    format: Format = "table",
) -> None:
    """Keep a rewrite, boost or item out of one list, or out of all."""
    summary = client.block(first, second, target_side=target_side)
    print_outcome("Blocked.", summary, target_side, format)


def pin(
    client: Client,
    query: Annotated[str, typer.Argument(help="Whose list it is.")],
    rewrite: Annotated[str, typer.Argument(help="Any text, or the key of a result or item.")],
    target_side: TargetSide = None,
    format: Format = "table",
) -> None:
    """Put a rewrite, boost or item first in a list, whatever the data say."""
    summary = client.pin(query, rewrite, target_side=target_side)
    print_outcome("Pinned.", summary, target_side, format)


def undo(
    client: Client,
    first: First,
    second: Second = None,
    target_side: TargetSide = None,
    format: Format = "table",
) -> None:
    """Take back a block or a pin."""
    summary = client.undo(first, second, target_side=target_side)
    print_outcome("Undone.", summary, target_side, format)


def decisions(
    client: Client,
    output: Annotated[
        Path | None, typer.Option(help="Write a CSV file for 'load decisions', safe in Excel.")
    ] = None,
    target_side: TargetSide = None,
    format: Format = "table",
) -> None:
    """List the blocks and pins, oldest first, or export them."""
    of_items = client._decider(None).side_name == "items"
    if not (target_side or of_items) and (on_boosts := client.decisions(target_side=_OF_BOOSTS)):
        log.info("Left out: %s on boosts, which need --target-side results", f"{len(on_boosts):,}")
    if output:
        file = sys.stdout.buffer if str(output) == "-" else output
        log.info(
            "Wrote %s decisions", f"{client.export_decisions(file, target_side=target_side):,}"
        )
        return
    found = client.decisions(target_side=target_side)
    if format == "json":
        print_json(found)
        return
    if not found:
        log.info("Nothing is blocked or pinned.")
    no_query = f"({every('items' if of_items else 'queries')})" if format == "table" else None
    rows = [
        asdict(one) | {"query": one.query or no_query, "decided": _minute(one.decided_at)}
        for one in found
    ]
    if of_items and format == "table":
        rows = [row | {"item": row["query"], "recommendation": row["rewrite"]} for row in rows]
        print_rows(rows, format, ("verdict", "item", "recommendation", "decided"))
    else:
        print_rows(rows, format, ("verdict", "query", "rewrite", "decided"))


def _minute(seconds: float) -> str:
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%d %H:%M} UTC"


def review(
    client: Client,
    measure: MeasureName = None,
    side: SideName = None,
    port: Annotated[int, typer.Option(help="On loopback. Default: a free one.")] = 0,
) -> None:
    """Serve a page to block or pin rewrites, boosts or items, or to browse other lists."""
    with client.review(measure, side=side, port=port) as page, suppress(KeyboardInterrupt):
        log.info("Open this link, and keep it to yourself. Ctrl-C stops the page.")
        print(page.link, flush=True)
        page.wait()
