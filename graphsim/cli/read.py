"""These commands only read: similar, suggest, explain and export."""

import logging
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from graphsim.cli.options import Format, Limit, MeasureName, SideName, with_flags
from graphsim.cli.printing import Row, print_rows, print_summary, readable
from graphsim.client import Client
from graphsim.errors import UsageError
from graphsim.export.options import ExportOptions
from graphsim.measures.defaults import (
    BOOSTER,
    DEFAULT_SUGGESTER,
    REWRITER,
    SUGGESTING,
    given_settings,
)
from graphsim.summaries import Similar

log = logging.getLogger(__name__)

_SUGGESTING_NAMES = tuple(measure.name for measure in SUGGESTING)
WholeGraph = Annotated[
    bool, typer.Option("--whole-graph", help="Read all of a large graph, not only a part.")
]


def _print_list(entries: list[Similar], format: str, if_empty: str) -> None:
    if not entries:
        log.info("%s", if_empty)
    print_rows([asdict(entry) for entry in entries], format, ("rank", "key", "score", "title"))


def similar(
    client: Client,
    key: Annotated[str, typer.Argument(help="A query, or the id of a paper or item.")],
    measure: MeasureName = None,
    side: SideName = None,
    limit: Annotated[int | None, typer.Option(help="How many to show. Default: all.")] = None,
    format: Format = "table",
) -> None:
    """Show a node's stored list."""
    entries = client.similar(key, measure, side=side, limit=limit)
    _print_list(
        entries, format, "Its list is empty. 'graphsim explain' tells why a pair is not in it."
    )


@with_flags(*SUGGESTING)
def suggest(
    client: Client,
    text: Annotated[str, typer.Argument(help="What someone typed.")],
    measure: Annotated[
        Literal[_SUGGESTING_NAMES],  # type: ignore[valid-type]
        typer.Option(help=f"{REWRITER.name} gives rewrites to ship, and {BOOSTER.name} results."),
    ] = DEFAULT_SUGGESTER.name,
    limit: Limit = 10,
    whole_graph: WholeGraph = False,
    format: Format = "table",
    **parameters: Any,
) -> None:
    """Suggest queries or results for any text, also one that the log never saw."""
    given = given_settings(parameters)
    entries = client.suggest(text, measure, limit=limit, whole_graph=whole_graph, **given)
    if_empty = "No clicked query shares a word with this text."
    if measure == REWRITER.name:
        if_empty = (
            f"Nothing fits: no rewrite scores above --confidence {parameters['confidence']:g}."
        )
    elif measure == BOOSTER.name:
        if_empty = "Nothing fits: no title and no clicked query is like this text."
    _print_list(entries, format, if_empty)


def explain(
    client: Client,
    first: Annotated[str, typer.Argument(help="The key whose list it is about.")],
    second: Annotated[str, typer.Argument(help="The key that is in that list, or is not.")],
    measure: MeasureName = None,
    side: SideName = None,
    whole_graph: WholeGraph = False,
    format: Format = "table",
) -> None:
    """Show why two nodes score as they do."""
    found = client.explain(first, second, measure, side=side, whole_graph=whole_graph)
    print_summary(found, format, ["shared", "paths", "notes", "reasons"])
    if format != "table":
        return
    reasons: list[Row] = [
        {"effect": f"{r.effect:+.3f}", "factor": r.factor.replace("_", " "), "because": r.detail}
        for r in found.reasons
    ]
    shared: list[Row] = [
        {"shared neighbour": s.key, "weights": s.weights, "rates": s.rates} for s in found.shared
    ]
    paths: list[Row] = [
        {"strength": p.strength, "indirect path": " – ".join(p.keys)} for p in found.paths
    ]
    for rows in filter(None, (reasons, shared, paths)):
        print()
        print_rows(rows, format)
    for note in found.notes:
        print(f"\n{readable(note)}")


@with_flags(ExportOptions)
def export(
    client: Client,
    measure: MeasureName = None,
    output: Annotated[Path | None, typer.Option(help="Default: standard output.")] = None,
    side: SideName = None,
    **options: Any,
) -> None:
    """Write a result as a table, or as synonyms or boosts for a search engine."""
    if output is None and options["format"] == "parquet" and sys.stdout.isatty():
        raise UsageError("Parquet is binary. Name a file with --output.")
    to_file = output and str(output) != "-"
    count = client.export(
        output if output and to_file else sys.stdout.buffer, measure, side=side, **options
    )
    if to_file:
        log.info("Wrote %s edges to %s", f"{count:,}", output)
