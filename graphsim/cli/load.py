"""These commands put data in, or take it back: load, unload and attach."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from graphsim.cli.decide import print_outcome
from graphsim.cli.options import Format, SideName, TargetSide, Yes, confirm, group, with_flags
from graphsim.cli.printing import print_rows, print_summary, readable
from graphsim.client import Client
from graphsim.domain.kinds import KindName
from graphsim.ingest.options import CitationOptions, ClickOptions, ItemOptions, ReadOptions
from graphsim.summaries import LoadSummary
from graphsim.text.words import with_noun

Files = Annotated[list[str], typer.Argument(help="Files, folders, or - for standard input.")]
File = Annotated[Path, typer.Argument(help="A file, or - for standard input.")]
Name = str | None
_HIDDEN_IF_EMPTY = "bad_rows", "titles", "nodes", "personal_rows", "records"
_MATCHED = {
    "by_doi": "by DOI",
    "by_id": "by the database's id",
    "by_title": "by title and year",
    "by_volume_and_page": "by author, year, volume and page",
}
_OUTSIDE = {"outside_with_id": "with a DOI or id", "outside_without_id": "known by their wording"}


def print_load(summary: LoadSummary, format: str) -> None:
    skipped = sum(file.skipped for file in summary.files)
    files = f"{len(summary.files) - skipped} read"
    if skipped:
        files += f", {skipped} skipped as already loaded"
    shown_elsewhere = "preview", "left_out", "notes", "references", "next_step"
    hidden = [*shown_elsewhere, *(name for name in _HIDDEN_IF_EMPTY if not getattr(summary, name))]
    hidden += ["total_weight"] if summary.references else []
    if summary.preview and format == "table":
        print_rows([dict.fromkeys(summary.preview[0]) | row for row in summary.preview], format)
        print()
    print_summary(summary, format, hidden, files=files, **match_counts(summary.references))
    if summary.next_step and format == "table":
        print(f"\nFor related papers that are worth reading, run:\n  {summary.next_step}")


def match_counts(references: dict[str, int]) -> dict[str, str]:
    """Return the summary's lines on an export's references."""

    def part_of_all(ways: dict[str, str]) -> str:
        counts = {text: references[way] for way, text in ways.items() if references[way]}
        how = ", ".join(f"{count:,} {text}" for text, count in counts.items())
        total = with_noun(sum(references.values()), "reference")
        return f"{sum(counts.values()):,} of {total}" + (f": {how}" if how else "")

    if not references:
        return {}
    return {
        "matched to a record": part_of_all(_MATCHED),
        "outside the export": part_of_all(_OUTSIDE),
    }


@with_flags(ClickOptions)
def clicks(client: Client, files: Files, format: Format = "table", **options: Any) -> None:
    """Queries and what was clicked, summed or one row a click."""
    print_load(client.load_clicks(*files, **options), format)


@with_flags(CitationOptions)
def citations(client: Client, files: Files, format: Format = "table", **options: Any) -> None:
    """A literature export, such as Scopus's, or a list of citations or any directed links."""
    print_load(client.load_citations(*files, **options), format)


@with_flags(ItemOptions)
def items(client: Client, files: Files, format: Format = "table", **options: Any) -> None:
    """Orders, ratings, baskets, or links between items."""
    print_load(client.load_items(*files, **options), format)


@with_flags(ReadOptions)
def titles(
    client: Client,
    file: File,
    key: Annotated[Name, typer.Option(metavar="COLUMN", help="Column of the keys.")] = None,
    title: Annotated[Name, typer.Option(metavar="COLUMN", help="Column of the titles.")] = None,
    class_: Annotated[
        Name, typer.Option("--class", metavar="COLUMN", help="Column of the classes.")
    ] = None,
    text: Annotated[
        Name,
        typer.Option(
            metavar="COLUMN",
            help="Column of longer texts, such as abstracts. Adds new keys as nodes.",
        ),
    ] = None,
    side: SideName = None,
    add_new: Annotated[
        bool,
        typer.Option("--add-new", help="Also add keys with no edge yet, such as new products."),
    ] = False,
    format: Format = "table",
    **options: Any,
) -> None:
    """Titles, classes and texts for results, papers or items."""
    found = client.load_titles(
        file, key=key, title=title, class_=class_, text=text, side=side, add_new=add_new, **options
    )
    print_summary({"graph": client.graph, "titles": found}, format)


def bids(
    client: Client,
    file: File,
    column: Annotated[
        Name, typer.Option(metavar="COLUMN", help="Column of the terms, in a table.")
    ] = None,
    encoding: Annotated[Name, typer.Option(help="Default: detected.")] = None,
    format: Format = "table",
) -> None:
    """Replace the bid terms that 'compute --rewrites' keeps; one a line."""
    count = client.load_bids(file, column=column, encoding=encoding)
    print_summary({"graph": client.graph, "bid_terms": count}, format)


def decisions(
    client: Client,
    file: File,
    replace: Annotated[
        bool, typer.Option("--replace", help="Undo those that the file lacks.")
    ] = False,
    encoding: Annotated[Name, typer.Option(help="Default: detected.")] = None,
    target_side: TargetSide = None,
    format: Format = "table",
) -> None:
    """Add blocks and pins from a table of verdict, query and rewrite."""
    summary = client.load_decisions(
        file, replace=replace, encoding=encoding, target_side=target_side
    )
    print_outcome(
        f"Saved {summary.saved:,}, and undid {summary.removed:,}.", summary, target_side, format
    )


_HELP = "Load click logs, citations, orders, ratings or titles."
app = group(_HELP, clicks, citations, items, titles, bids, decisions)


def unload(
    client: Client,
    files: Annotated[list[str] | None, typer.Argument(help="The files that were loaded.")] = None,
    load: Annotated[int | None, typer.Option(help="Or a load's number, from 'status'.")] = None,
    yes: Yes = False,
    format: Format = "table",
) -> None:
    """Take back a load, so that the graph is as if it had never had it."""
    files = files or []
    if not yes and (found := client.unload(*files, load=load, dry_run=True)):
        for one in found:
            print(f"Load {one.number}: {readable(one.files)}", file=sys.stderr)
        edges = sum(one.edges for one in found)
        confirm(f"Subtract {edges:,} edges from the graph {client.graph!r}?", "unloaded")
    print_rows([asdict(summary) for summary in client.unload(*files, load=load)], format)


def attach(
    client: Client,
    label: Annotated[str, typer.Option(help="Your queries, papers or users.")],
    relationship: Annotated[str, typer.Option(help="The type of their relationships.")],
    key: Annotated[str, typer.Option(help="A unique text or integer property.")],
    target_label: Annotated[Name, typer.Option(help="The other side, if there are two.")] = None,
    target_key: Annotated[Name, typer.Option(help="Its key. Default: --key.")] = None,
    weight: Annotated[Name, typer.Option(help="A relationship property: clicks or counts.")] = None,
    rate: Annotated[Name, typer.Option(help="A relationship property from 0 to 1.")] = None,
    title: Annotated[str, typer.Option(help="The node property that lists show.")] = "title",
    text: Annotated[str, typer.Option(help="A longer text, for text-diffusion.")] = "text",
    kind: Annotated[
        KindName | None, typer.Option(help="Default: citations, or clicks with two sides.")
    ] = None,
    result_type: Annotated[Name, typer.Option(help="The type in place of SIMILAR_TO.")] = None,
    format: Format = "table",
) -> None:
    """Use nodes and relationships that you already keep as a graph."""
    status = client.attach(
        label=label,
        relationship=relationship,
        key=key,
        target_label=target_label,
        target_key=target_key,
        weight=weight,
        rate=rate,
        title=title,
        text=text,
        kind=kind,
        result_type=result_type,
    )
    print_summary(status, format, ["age_seconds", "results", "state", "loads", "held_files"])
