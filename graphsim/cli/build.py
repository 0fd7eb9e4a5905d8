"""`graphsim build` loads and computes in one go, and takes the flags of both commands."""

from typing import Annotated, Any

import typer

from graphsim.cli.compute import coverage, print_notes
from graphsim.cli.load import Files, match_counts, print_load
from graphsim.cli.options import Format, group, with_flags
from graphsim.cli.printing import print_summary
from graphsim.client import Client
from graphsim.ingest.options import CitationOptions, ClickOptions, ItemOptions
from graphsim.jobs.build.options import BuildOptions
from graphsim.jobs.compute.options import ComputeOptions
from graphsim.measures.defaults import REWRITER
from graphsim.runtime import machine
from graphsim.summaries import BuildSummary

_HELP = """Load and compute in one go.

A large graph goes into an empty local server by Neo4j's offline importer, which is much quicker \
than transactions."""
_SPEC_HELP = f"Such as {REWRITER.name}, or simrank:decay=0.6. Default: as for compute."
Spec = Annotated[str | None, typer.Option(metavar="NAME", help=_SPEC_HELP)]


def _print(summary: BuildSummary, format: str) -> None:
    if format != "table":
        print_summary(summary, format)
        return
    loaded, computed = summary.load, summary.compute
    if loaded.dry_run:
        print_load(loaded, format)
        print()
    disk = summary.estimated_disk if loaded.dry_run else None
    shown = {"way": f"{summary.way}, as {summary.reason}"}
    shown |= {"disk": f"up to {machine.format_size(disk)}"} if disk else {}
    if computed is None:
        print_summary(shown, format)
        return
    counts = {
        "graph": summary.graph,
        "rows": loaded.rows,
        "bad_rows": loaded.bad_rows or None,
        "personal_rows": loaded.personal_rows or None,
        "nodes": loaded.nodes or None,
        "edges": loaded.edges,
        "titles": loaded.titles or None,
        "records": loaded.records or None,
        **match_counts(loaded.references),
        "measure": computed.name,
        "engine": computed.engine,
        "weights": computed.weights,
        "model": computed.model,
        "lists_written": computed.lists_written,
        "edges_stored": computed.edges_stored,
        "coverage": coverage(computed),
    }
    print_summary(counts | shown | {"seconds": summary.seconds, "next": summary.command}, format)
    print_notes(computed, format)


@with_flags(BuildOptions, ClickOptions, ComputeOptions)
def clicks(
    client: Client, files: Files, measure: Spec = None, format: Format = "table", **options: Any
) -> None:
    """Queries and what was clicked."""
    _print(client.build_clicks(*files, measure=measure, **options), format)


@with_flags(BuildOptions, CitationOptions, ComputeOptions)
def citations(
    client: Client, files: Files, measure: Spec = None, format: Format = "table", **options: Any
) -> None:
    """Citations, or any directed links."""
    _print(client.build_citations(*files, measure=measure, **options), format)


@with_flags(BuildOptions, ItemOptions, ComputeOptions)
def items(
    client: Client, files: Files, measure: Spec = None, format: Format = "table", **options: Any
) -> None:
    """Orders, ratings, baskets, or links between items."""
    _print(client.build_items(*files, measure=measure, **options), format)


app = group(_HELP, clicks, citations, items)
