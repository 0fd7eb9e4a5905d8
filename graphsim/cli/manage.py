"""The remaining commands: demo, worker, status, measures, evaluate, partition, drop."""

import logging
import sys
from dataclasses import asdict, fields
from pathlib import Path
from typing import Annotated, Any

import typer

from graphsim import progress
from graphsim.cli.options import Format, SideName, with_flags
from graphsim.cli.printing import Row, print_json, print_rows, print_summary
from graphsim.client import Client
from graphsim.errors import GraphsimError, UsageError
from graphsim.evaluate.options import EvaluateOptions
from graphsim.evaluate.results import Evaluation
from graphsim.jobs.options import check_name
from graphsim.measures import DEFAULTS
from graphsim.measures.base import REGISTRY
from graphsim.summaries import GraphStatus


def demo(client: Client, graph: str | None = "demo") -> None:
    """Load a small synthetic click log as the graph 'demo', compute, and show rewrites."""
    from graphsim.jobs.demo import demo

    reads = demo(client._database(), client.graph)
    print(
        "Loaded a synthetic click log, and computed intent and simrank++. This Cypher reads them:\n"
    )
    print(reads[0][0].text)
    for query, rows in reads:
        print(", ".join(f"${name} = {value!r}" for name, value in query.parameters.items()))
        print_rows(rows, "table")
        print()
    print("intent keeps only the rewrites to ship; simrank++ lists whatever is nearest.")
    print(f"Next: graphsim explain camera 'digital camera' --measure intent --graph {client.graph}")
    print(f"      graphsim suggest 'runing shoes' --measure intent --graph {client.graph}")


def worker(
    client: Client,
    once: Annotated[bool, typer.Option("--once", help="Refresh what is stale, then exit.")] = False,
    interval: Annotated[float, typer.Option(help="Seconds between looks for new loads.")] = 5.0,
    graph: str | None = None,
) -> None:
    """Keep the stored results of every graph, or of --graph, current."""
    from graphsim.jobs.worker import log_event

    if not sys.stderr.isatty():
        progress.reporter.set(progress.silent)  # its log is one JSON line per job
        logging.getLogger("graphsim").setLevel(logging.ERROR)
        logging.getLogger("graphsim.events").setLevel(logging.INFO)
    try:
        if not once:
            log_event("started")
            client.work(interval=interval, all_graphs=graph is None)
        elif any(report.error for report in client.refresh(all_graphs=graph is None)):
            raise typer.Exit(1)
    except KeyboardInterrupt:
        log_event("stopped")


def status(client: Client, format: Format = "table", graph: str | None = None) -> None:
    """Show every graph, or --graph, and its results: size, age, staleness, last error."""
    graphs = client.status(all_graphs=graph is None)
    if format == "json":
        print_json(graphs)
    elif graphs:
        print_rows([row for found in graphs for row in _status_rows(found, format)], format)
    else:
        print("No graphs yet. Try 'graphsim demo' or 'graphsim load'.", file=sys.stderr)


def _status_rows(graph: GraphStatus, format: str) -> list[Row]:
    def age(seconds: float | None) -> object:
        if seconds is None or format == "csv":
            return seconds
        for unit, length in (("d", 86400), ("h", 3600), ("min", 60)):
            if seconds >= length:
                return f"{seconds / length:.0f} {unit}"
        return f"{seconds:.0f} s"

    kind = graph.kind + " (attached)" * graph.attached
    rows: list[Row] = [
        {
            "graph": graph.graph,
            "result": None,
            "of": kind,
            "nodes": graph.nodes,
            "edges": graph.edges,
        }
        | {"age": age(graph.age_seconds), "state": graph.state, "last error": None}
    ]
    return rows + [
        {"graph": graph.graph, "result": r.name, "of": r.side, "nodes": None, "edges": r.edges}
        | {
            "age": age(r.age_seconds),
            "state": "stale" if r.stale else "current",
            "last error": r.error,
        }
        for r in graph.results
    ]


def measures(format: Format = "table") -> None:
    """List the measures and the kinds of graph that each runs on."""
    rows = [
        {
            "name": name,
            "kinds": sorted(measure.kinds),
            "default_for": [kind for kind, usual in DEFAULTS.items() if usual == name],
            "summary": measure.summary(),
            "parameters": {field.name: field.default for field in fields(measure)},
            "source": measure.source,
        }
        for name, measure in sorted(REGISTRY.items())
    ]
    print_rows(
        rows, format, ("name", "kinds", "default_for", "summary") if format == "table" else ()
    )


@with_flags(EvaluateOptions)
def evaluate(
    client: Client,
    measure: Annotated[
        list[str] | None, typer.Option(help="NAME or NAME:decay=0.6,direction=in; may be repeated.")
    ] = None,
    report: Annotated[Path | None, typer.Option(help="Also write one HTML page.")] = None,
    format: Format = "table",
    **options: Any,
) -> None:
    """Compare measures on held-out data and by the papers' protocols. It changes nothing."""
    found = client.evaluate(*measure or (), report=report, **options)
    if format == "json":
        print_json(found)
    elif format == "csv":
        rows = [
            {"measure": name, "metric": metric.name, **asdict(estimate)}
            | {"winner": name == metric.winner, "seconds": found.seconds[name]}
            for metric in found.metrics
            for name, estimate in metric.estimates.items()
        ]
        print_rows(rows, format)
    else:
        _print_evaluation(found)


def _print_evaluation(found: Evaluation) -> None:
    for title, metrics in found.sections().items():
        timed = metrics[-1] is found.metrics[-1]
        rows: list[Row] = [
            {"measure": name}
            | {metric.name: metric.estimates.get(name, "–") for metric in metrics}
            | {"seconds": seconds if timed else None}
            for name, seconds in found.seconds.items()
        ]
        winners = {metric.name: metric.verdict for metric in metrics}
        leads = {metric.name: metric.narrowest_lead or "–" for metric in metrics}
        for label, cells in (("winner", winners), ("narrowest lead", leads)):
            rows.append({"measure": label, **cells, "seconds": None})
        print(title)
        print_rows(rows, "table")
        print()
    print(
        "Means with 95% confidence intervals; winners by paired differences.",
        *found.notes,
        sep="\n",
    )


def partition(
    client: Client,
    seeds: Annotated[list[str], typer.Argument(help="The keys to start from.")],
    into: Annotated[str, typer.Option(help="The new graph's name.")],
    max_nodes: Annotated[int, typer.Option(help="Its size: from half this, up to this.")] = 10_000,
    side: SideName = None,
    label: Annotated[
        str | None, typer.Option(help="Its label for queries, papers or users.")
    ] = None,
    target_label: Annotated[str | None, typer.Option(help="For results or items.")] = None,
    result_type: Annotated[str | None, typer.Option(help="In place of SIMILAR_TO.")] = None,
    format: Format = "table",
) -> None:
    """Copy a low-conductance subgraph around some nodes into a new graph."""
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


def drop(
    client: Client,
    measure: Annotated[str | None, typer.Option(help="Only this stored result.")] = None,
    side: SideName = None,
    bids: Annotated[bool, typer.Option("--bids", help="Only the bid terms.")] = False,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask.")] = False,
) -> None:
    """Remove a result, or all that graphsim wrote for a graph."""
    if (side is not None and measure is None) or (bids and measure is not None):
        raise UsageError("--side goes with --measure, and --bids goes alone.")
    part = "the bid terms of " if bids else "" if measure is None else f"the result {measure!r} of "
    what = f"{part}the graph {client.graph!r}"
    if measure is not None:
        check_name("--measure", measure)
    if not yes:
        client.status()
        try:
            typer.confirm(f"Drop {what}?", abort=True, err=True)
        except typer.Abort:
            raise GraphsimError("Nothing was dropped. Answer y, or pass --yes.") from None
    if bids:
        client.drop_bids()
    elif measure is None:
        client.drop_graph()
    else:
        client.drop_result(measure, side=side)
    print(f"Dropped {what}.")
