"""The `recommend` command answers for a basket, a stored user or all users."""

import logging
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from graphsim.cli.options import with_flags
from graphsim.cli.printing import print_rows
from graphsim.client import Client
from graphsim.errors import UsageError
from graphsim.jobs.recommend.options import FILTERS, RecommendOptions

log = logging.getLogger(__name__)


@with_flags(RecommendOptions)
def recommend(
    client: Client,
    items: Annotated[list[str] | None, typer.Argument(help="The keys in the basket.")] = None,
    user: Annotated[str | None, typer.Option(help="A stored user, in place of items.")] = None,
    reading_list: Annotated[
        Path | None,
        typer.Option(help="Papers: a DOI or title a line, or a BibTeX, RIS or CSV file."),
    ] = None,
    all_users: Annotated[
        bool, typer.Option("--all-users", help="Write every user's list, as one table.")
    ] = False,
    output: Annotated[
        Path | None, typer.Option(help="For --all-users: a .csv, .parquet or .json file.")
    ] = None,
    measure: Annotated[
        str | None, typer.Option(metavar="NAME", help="A stored result, or gcp.")
    ] = None,
    limit: Annotated[int, typer.Option(help="How many items to recommend.")] = 10,
    depth: Annotated[int, typer.Option(help="gcp: the largest subset of the basket.")] = 2,
    format: Annotated[
        Literal["table", "json", "csv", "spreadsheet", "parquet"],
        typer.Option(help="How to print. The last two are for --all-users."),
    ] = "table",
    exclude_file: Annotated[
        Path | None, typer.Option(help="Leave out the items in this file.", rich_help_panel=FILTERS)
    ] = None,
    only_file: Annotated[
        Path | None,
        typer.Option(help="Recommend only among the items in this file.", rich_help_panel=FILTERS),
    ] = None,
    **options: Any,
) -> None:
    """Recommend items for a basket, a stored user or all users, or papers for a reading list."""
    for name, file in ("exclude", exclude_file), ("only", only_file):
        if file:
            from graphsim.ingest.side_files import read_keys  # Polars is slow to import

            options[name] = [*(options[name] or ()), *read_keys(file)]
    options |= {"measure": measure, "limit": limit}
    if all_users:
        if items or reading_list or user is not None:
            raise UsageError("--all-users takes no items and no --user. Leave them out.")
        _write_all(client, output, None if format == "table" else format, options)
        return
    if output or format in ("spreadsheet", "parquet"):
        flag = "--output" if output else f"--format {format}"
        raise UsageError(f"{flag} goes with --all-users. Add that, or leave it out.")
    entries = client.recommend(
        items or None, user=user, reading_list=reading_list, depth=depth, **options
    )
    if not entries:
        log.info("%s", _why_empty(options))
    columns = ["rank", "key", "score", "title", *(["popular"] if options["fallback"] else [])]
    print_rows([asdict(entry) for entry in entries], format, columns)


def _write_all(client: Client, output: Path | None, format: Any, options: dict[str, Any]) -> None:
    if output and str(output) != "-":
        rows = client.export_recommendations(output, format=format, **options)
        log.info("Wrote %s rows to %s", f"{rows:,}", output)
    elif format == "parquet" and sys.stdout.isatty():
        raise UsageError("Parquet is binary. Name a file with --output.")
    else:
        client.export_recommendations(sys.stdout.buffer, format=format, **options)


def _why_empty(options: dict[str, Any]) -> str:
    if options["only_class"]:
        return "No item of that class is left. 'graphsim load titles --class' stores the classes."
    if options["fallback"]:
        return "No item is left to recommend."
    is_filtered = options["exclude"] or options["only"] is not None
    return f"Nothing outside the basket {'is allowed and ' if is_filtered else ''}scores above 0."
