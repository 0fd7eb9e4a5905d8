"""`status` shows graphs, loads and held files, and `discard` rejects a held file."""

import sys
from typing import Annotated

import typer

from graphsim.arguments import durations
from graphsim.cli.options import Format
from graphsim.cli.printing import Row, print_json, print_rows
from graphsim.client import Client
from graphsim.summaries import GraphStatus, ResultStatus

_LATEST_LOADS = 5
_LOAD_COLUMNS = ("graph", "load", "files", "edges", "age", "expires in")


def status(
    client: Client,
    loads: Annotated[bool, typer.Option("--loads", help="Only the loads, and all.")] = False,
    format: Format = "table",
    graph: str | None = None,
) -> None:
    """Show the graphs, with their results, latest loads and held files."""
    graphs = client.status(all_graphs=graph is None)
    if format == "json":
        print_json(graphs)
    elif not graphs:
        print("No graphs yet. Try 'graphsim demo' or 'graphsim load'.", file=sys.stderr)
    elif loads:
        rows = [row for found in graphs for row in _load_rows(found, format)]
        print_rows(rows, format, _LOAD_COLUMNS)
    else:
        print_rows([row for found in graphs for row in _graph_rows(found, format)], format)
        if format == "table":
            _print_latest_loads(graphs)
            _print_held_files(graphs)


def discard(
    client: Client,
    files: Annotated[list[str], typer.Argument(help="Held files, as 'status' lists them.")],
    format: Format = "table",
) -> None:
    """Reject the rows that the worker holds in some files. The files are not changed."""
    discarded = client.discard(*files)
    if format == "json":
        print_json(discarded)
    else:
        rows = [{"discarded": one.file, "rows": one.rows, "why": one.reason} for one in discarded]
        print_rows(rows, format, ("discarded", "rows", "why"))


def _print_latest_loads(graphs: list[GraphStatus]) -> None:
    rows = [row for graph in graphs for row in _load_rows(graph, "table")[-_LATEST_LOADS:]]
    if rows:
        print()
        print_rows(rows, "table")
    if (total := sum(len(graph.loads) for graph in graphs)) > len(rows):
        print(f"--loads lists all {total:,} loads.")


def _print_held_files(graphs: list[GraphStatus]) -> None:
    rows: list[Row] = [
        {
            "graph": graph.graph,
            "not loaded": held.file,
            "state": held.state,
            "rows": held.rows,
            "age": durations.readable(held.age_seconds),
            "why": held.reason,
        }
        for graph in graphs
        for held in graph.held_files
    ]
    if rows:
        print()
        print_rows(rows, "table")
    if any(row["state"] == "held" for row in rows):
        print("'graphsim load' accepts a held file, and 'graphsim discard' rejects it.")


def _duration(seconds: float | None, format: str) -> object:
    if seconds is None or format == "csv":
        return seconds
    return durations.readable(seconds) if seconds >= 0 else "due"


def _graph_rows(graph: GraphStatus, format: str) -> list[Row]:
    own: Row = {
        "graph": graph.graph,
        "result": None,
        "of": f"{graph.kind} (attached)" if graph.attached else graph.kind,
        "nodes": graph.nodes,
        "edges": graph.edges,
        "age": _duration(graph.age_seconds, format),
        "state": graph.state,
        "last error": graph.error,
        "last run": None,
    }
    results: list[Row] = [
        {
            "graph": graph.graph,
            "result": result.name,
            "of": result.side,
            "nodes": None,
            "edges": result.edges,
            "age": _duration(result.age_seconds, format),
            "state": _state(result),
            "last error": result.error,
            "last run": f"{result.plan} ({result.reason})" if result.plan else None,
        }
        for result in graph.results
    ]
    return [own, *results]


def _state(result: ResultStatus) -> str:
    if not result.finished:
        return "unfinished"
    return "stale" if result.stale else "current"


def _load_rows(graph: GraphStatus, format: str) -> list[Row]:
    rows: list[Row] = []
    for load in graph.loads:
        files = load.files
        if format == "table" and len(files) > 3:
            files = [*files[:2], f"and {len(files) - 2:,} more"]
        expiry = _duration(load.expires_in_seconds, format)
        if format == "table" and load.days_left and load.days_left > 1:
            expiry = f"{expiry} (the oldest of {load.days_left:,} days)"
        age = _duration(load.age_seconds, format)
        cells = graph.graph, load.number, files, load.edges, age, expiry
        rows.append(dict(zip(_LOAD_COLUMNS, cells, strict=True)))
    return rows
