"""`graphsim build` loads and computes in one go, and takes the flags of both commands."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

from graphsim.cli.help import Command, Group
from graphsim.cli.load import Files, print_load
from graphsim.cli.options import Format, command, with_flags
from graphsim.cli.printing import print_summary
from graphsim.client import Client
from graphsim.ingest.options import CitationOptions, ClickOptions, ItemOptions, LoadOptions
from graphsim.jobs.build.options import BuildOptions
from graphsim.jobs.compute.options import ComputeOptions
from graphsim.measures.defaults import REWRITER
from graphsim.runtime import machine
from graphsim.summaries import BuildSummary

app = typer.Typer(
    cls=Group,
    help="Load and compute in one go.\n\nA large graph goes into an empty local server by "
    "Neo4j's offline importer, which is much quicker than transactions.",
    no_args_is_help=True,
)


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
        "measure": computed.name,
        "engine": computed.engine,
        "weights": computed.weights,
        "model": computed.model,
        "lists_written": computed.lists_written,
        "edges_stored": computed.edges_stored,
    }
    print_summary(counts | shown | {"seconds": summary.seconds, "next": summary.command}, format)


def _subcommand(
    method: Callable[..., BuildSummary], declaration: type[LoadOptions]
) -> Callable[..., None]:
    def run(
        client: Client,
        files: Files,
        measure: Annotated[
            str | None,
            typer.Option(
                metavar="NAME",
                help=f"Such as {REWRITER.name}, or simrank:decay=0.6. Default: as for compute.",
            ),
        ] = None,
        format: Format = "table",
        **options: Any,
    ) -> None:
        _print(method(client, *files, measure=measure, **options), format)

    return command(with_flags(BuildOptions, declaration, ComputeOptions)(run))


app.command("clicks", cls=Command, help="Queries and what was clicked.")(
    _subcommand(Client.build_clicks, ClickOptions)
)
app.command("citations", cls=Command, help="Citations, or any directed links.")(
    _subcommand(Client.build_citations, CitationOptions)
)
app.command("items", cls=Command, help="Orders, ratings, baskets, or links between items.")(
    _subcommand(Client.build_items, ItemOptions)
)
