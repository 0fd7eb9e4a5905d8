"""These commands look after a graph: worker, partition, erase and drop."""

import logging
import sys
from dataclasses import fields
from typing import Annotated, Any

import typer

from graphsim.arguments.parameters import check_name
from graphsim.cli.options import Format, SideName, Yes, confirm, with_flags
from graphsim.cli.printing import print_summary, readable
from graphsim.client import Client
from graphsim.errors import UsageError
from graphsim.jobs.worker.options import RoundOptions, WorkerOptions
from graphsim.runtime import progress

log = logging.getLogger(__name__)


@with_flags(WorkerOptions)
def worker(
    client: Client,
    once: Annotated[bool, typer.Option("--once", help="Do what is due, then exit.")] = False,
    graph: str | None = None,
    **options: Any,
) -> None:
    """Load what arrives, subtract what expires, and keep results current."""
    from graphsim.jobs.compute.cache import Cache
    from graphsim.jobs.worker.events import log_event
    from graphsim.jobs.worker.loop import Worker

    if WorkerOptions(**options).metrics_port and once:
        raise UsageError("--metrics-port needs a worker that keeps running. Leave out --once.")
    if not sys.stderr.isatty():
        progress.reporter.set(progress.silent)  # its log is one JSON line per job
        logging.getLogger("graphsim").setLevel(logging.ERROR)
        logging.getLogger("graphsim.events").setLevel(logging.INFO)
    try:
        if once:
            of_a_round = {field.name: options[field.name] for field in fields(RoundOptions)}
            cache = Cache(is_lasting=False)
            one_round = Worker(client.graph, graph is None, RoundOptions(**of_a_round), cache)
            if any(job.error for job in one_round.run_once(client._database())):
                raise typer.Exit(1)
        else:
            log_event("started")
            client.work(all_graphs=graph is None, **options)
    except KeyboardInterrupt:
        log_event("stopped")


def partition(
    client: Client,
    seeds: Annotated[list[str], typer.Argument(help="The keys to start from.")],
    into: Annotated[str, typer.Option(metavar="NAME", help="The new graph's name.")],
    max_nodes: Annotated[int, typer.Option(help="Its size: from half this, up to this.")] = 10_000,
    side: SideName = None,
    label: Annotated[
        str | None, typer.Option(help="Its label for queries, papers or users.")
    ] = None,
    target_label: Annotated[str | None, typer.Option(help="For results or items.")] = None,
    result_type: Annotated[str | None, typer.Option(help="In place of SIMILAR_TO.")] = None,
    format: Format = "table",
) -> None:
    """Copy the part around some nodes into a new graph."""
    summary = client.partition(
        seeds,
        into=into,
        max_nodes=max_nodes,
        side=side,
        label=label,
        target_label=target_label,
        result_type=result_type,
    )
    print_summary(summary, format)


def erase(
    client: Client,
    text: Annotated[str, typer.Argument(help="The whole query, in any case.")],
    yes: Yes = False,
    format: Format = "table",
) -> None:
    """Remove a query for good, and keep it out of later loads."""
    graph = f"the graph {client.graph!r}"
    if not yes:
        found = client.erase(text, dry_run=True)
        print(f"Found: {_places(found.removed) or 'nothing'}.", file=sys.stderr)
        for note in found.notes:
            log.warning("%s", note)
        confirm(f"Erase the query from {graph}? This cannot be undone.", "erased")
    summary = client.erase(text)
    for note in summary.notes if yes else ():
        log.warning("%s", note)
    if format != "table":
        print_summary(summary, format)
    elif summary.removed:
        print(f"Erased the query from {graph}: {_places(summary.removed)}.")
    elif summary.erased_before:
        print(f"That query was erased from {graph} before.")
    else:
        print(f"That query is not in {graph}, so nothing was removed. Check its spelling.")


def _places(counts: dict[str, int]) -> str:
    return readable({place.replace("_", " "): count for place, count in counts.items()})


def drop(
    client: Client,
    measure: Annotated[str | None, typer.Option(help="Only this stored result.")] = None,
    side: SideName = None,
    bids: Annotated[bool, typer.Option("--bids", help="Only the bid terms.")] = False,
    yes: Yes = False,
) -> None:
    """Remove a result, or all that graphsim wrote for a graph."""
    if (side is not None and measure is None) or (bids and measure is not None):
        raise UsageError("--side goes with --measure, and --bids goes alone.")
    part = "the bid terms of " if bids else "" if measure is None else f"the result {measure!r} of "
    what = f"{part}the graph {client.graph!r}"
    if measure is not None:
        check_name("--measure", measure)
    if not yes:
        graph = client.status()[0]
        may_have_decisions = graph.kind == "clicks" and graph.state != "dropping"
        if not part and may_have_decisions:
            _warn_of_decisions(client)
        confirm(f"Drop {what}?", "dropped")
    if bids:
        client.drop_bids()
    elif measure is None:
        client.drop_graph()
    else:
        client.drop_result(measure, side=side)
    print(f"Dropped {what}.")


def _warn_of_decisions(client: Client) -> None:
    for target_side, flag in (None, ""), ("results", " --target-side results"):
        if count := len(client.decisions(target_side=target_side)):
            log.warning(
                "Its blocks and pins%s go too (%s). "
                "'graphsim decisions%s --output FILE' saves them.",
                " on boosts" if target_side else "",
                f"{count:,}",
                flag,
            )
