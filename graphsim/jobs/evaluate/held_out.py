"""Read the held-out data that a user brings: later clicks or test items, as a file or a graph."""

import json
from dataclasses import replace

import polars as pl

from graphsim.arguments.parameters import flag
from graphsim.domain.kinds import Kind
from graphsim.errors import InputError, UsageError
from graphsim.evaluate.options import EvaluateOptions
from graphsim.graph.graph import Graph
from graphsim.ingest.opening import scratch_folder
from graphsim.ingest.options import ClickOptions, LoadOptions, stored_options
from graphsim.ingest.reading import read_log
from graphsim.ingest.sources import open_files, open_sources
from graphsim.jobs.load.planning import plan_load
from graphsim.store import attached, catalog
from graphsim.store.catalog import GraphRecord, LoadRecord
from graphsim.store.database import Database
from graphsim.store.pull import Puller

# These concern the graph and not the file, or would drop test rows unseen.
_NOT_INHERITED = ("keep", "skip_bad", "max_basket", "co_occurs", "max_pairs")


def later_clicks(database: Database, record: GraphRecord, options: EvaluateOptions) -> Graph | None:
    if options.later is None and options.later_graph is None:
        return None
    if record.kind != Kind.CLICKS:
        raise UsageError(f"Later clicks do not apply to {record.kind}. Leave them out.")
    if options.later is not None and options.later_graph is not None:
        raise UsageError("Give --later or --later-graph, not both.")
    if options.later == "":
        raise UsageError("--later is empty. Give it a file, or leave it out.")
    if options.later is None:
        puller = _other_graph(database, record, str(options.later_graph), "--later-graph")
        return puller.by_people(puller.whole())
    try:
        clicks, digests = _read(options.later, ClickOptions())
    except InputError as error:
        raise InputError(
            f"{error.message} --later takes no load options: where the file needs some, "
            "load it as a graph of its own and pass --later-graph."
        ) from error
    _refuse_loaded(digests, catalog.loads(database, record.graph), "--later")
    if clicks is None:
        raise InputError(
            f"{options.later} holds no clicks. Check it with 'graphsim load clicks --dry-run'."
        )
    return clicks


def held_out_items(
    database: Database, record: GraphRecord, options: EvaluateOptions, notes: list[str]
) -> Graph | None:
    if options.test_graph is not None:
        return _other_graph(database, record, options.test_graph, "--test-graph").whole()
    if options.test is None:
        return None
    loads = catalog.present_loads(database, record.graph)
    failures = []
    for reading in _ways_to_read(loads):
        try:
            items, digests = _read(options.test, reading)
        except (InputError, UsageError) as error:
            failures.append(error.message)
            continue
        _refuse_loaded(digests, loads, "--test")
        if items is not None and items.weights.nnz:
            if flags := ", ".join(map(flag, json.loads(reading.to_json()))):
                notes.append(f"The test file was read with the {flags} of the graph's load.")
            return items
        failures.append(f"{options.test} holds no chosen items.")
    raise InputError(
        f"{failures[0]} --test reads a file with the options of the graph's loads: where it "
        "needs others, load it as a graph of its own and pass --test-graph."
    )


def _ways_to_read(loads: list[LoadRecord]) -> list[LoadOptions]:
    """Return the loads' options, the newest first, and then none at all."""
    ways: dict[str, LoadOptions] = {}
    for text in [*(load.options for load in reversed(loads)), None]:
        stored = json.loads(text or "{}")
        inherited = {name: stored[name] for name in stored if name not in _NOT_INHERITED}
        options = stored_options(Kind.ITEMS, json.dumps(inherited))
        for way in (options, replace(options, time=None)):  # test items need no times
            ways.setdefault(way.to_json(), way)
    return list(ways.values())


def _other_graph(database: Database, record: GraphRecord, name: str, option: str) -> Puller:
    other = catalog.graph(database, name)
    if other.kind != record.kind or other.graph == record.graph:
        noun = "click graph" if record.kind == Kind.CLICKS else "graph of users and items"
        raise UsageError(f"{option} must name another {noun}, and {other.graph!r} is none.")
    attached.check_nodes(database, other.layout)
    return Puller(database, other)


def _read(path: str, options: LoadOptions) -> tuple[Graph | None, dict[str, str]]:
    """Return the file's edges if it has any, and each source's name by its digest."""
    plan = plan_load(options)
    with scratch_folder() as scratch:
        sources = open_sources(open_files([path], plan, scratch), plan, scratch)
        parts = read_log([(source, 0) for source in sources], plan.log, scratch).edges
        edges = [part.select("source", "target", "weight") for part in parts]
    graph = Graph.from_edges(options.kind, pl.concat(edges)) if edges else None
    return graph, {source.digest: source.name for source in sources}


def _refuse_loaded(names: dict[str, str], loads: list[LoadRecord], option: str) -> None:
    for load in loads:
        for digest in names.keys() & load.digests:
            raise UsageError(
                f"{names[digest]} is loaded in {load.graph!r}, so the measures have seen it. "
                f"Give {option} a file that is not."
            )
