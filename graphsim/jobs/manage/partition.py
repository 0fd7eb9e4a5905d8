"""Copy a well-separated part of a graph, around some seeds, into a new graph."""

import tempfile
from collections.abc import Iterable
from pathlib import Path

import polars as pl

from graphsim.domain.kinds import Kind
from graphsim.engines.paths import low_conductance_set
from graphsim.errors import UsageError
from graphsim.graph.graph import View
from graphsim.graph.keys import nodes_of
from graphsim.ingest.log import Log
from graphsim.ingest.rows import BadRows, plain_keys, query_keys
from graphsim.ingest.spill import Spill
from graphsim.jobs.load.commit import Provenance, commit
from graphsim.jobs.load.naming import Naming
from graphsim.jobs.load.pending import finish_pending_work
from graphsim.store import attached, catalog, edges, keys, people
from graphsim.store.database import Database
from graphsim.store.lease import Lease
from graphsim.store.pull import Puller
from graphsim.summaries import PartitionSummary


def partition(
    database: Database,
    graph: str,
    typed_seeds: Iterable[str],
    into: str,
    max_nodes: int,
    side: str | None,
    naming: Naming,
) -> PartitionSummary:
    record = catalog.graph(database, graph)
    kind = record.layout.kind
    end = record.layout.side(side or kind.default_side)
    attached.check_nodes(database, record.layout)
    seeds = keys.existing(database, end, typed_seeds)
    _check_new(database, into)
    naming = naming.falling_back_on(record)
    copy = naming.checked(database, naming.new_graph(into, kind))
    puller = Puller(database, record)
    view = View(puller.whole(), end.from_targets)
    nodes = nodes_of(view.keys, seeds)
    if not len(nodes):
        raise UsageError("No seed has an edge. Give the keys of connected nodes.")
    members, conductance = low_conductance_set(view.adjacency(), nodes, max_nodes)
    own = view.keys.gather(members[members < view.size])
    other = (
        view.neighbor_keys.gather(members[members >= view.size] - view.size)
        if kind.two_sided
        else own
    )
    sources, targets = (other, own) if end.from_targets else (own, other)
    pairs = puller.stored_edges(sources).filter(pl.col("target").is_in(targets.implode()))
    if not len(pairs):
        raise UsageError("The seeds alone fill the partition. Raise --max-nodes.")
    with tempfile.TemporaryDirectory() as folder, Lease(database, into) as lease:
        _check_new(database, into)
        rows = Log(kind, Path(folder), Spill(Path(folder), ["source", "target"]), BadRows(None))
        rows.add(_with_loaded_keys(pairs, kind))
        for clicks in people.clicks_by_person(database, record):
            inside = clicks.join(pairs, on=["source", "target"], how="semi")
            user = pl.col("person").cast(pl.String).alias("user")
            rows.by_user.add(inside.select(user, "source", "target", "weight"))
        copy = finish_pending_work(lease, commit(lease, copy, rows, Provenance()))
        for old, new, chosen in zip(
            record.layout.sides, copy.layout.sides, (sources, targets), strict=False
        ):
            labels = puller.labels(old, chosen)
            edges.set_properties(lease, new, labels.with_columns(_keys(new.name, "key")))
    return PartitionSummary(into, dict(rows.nodes), rows.pairs, conductance)


def _keys(side: str, column: str) -> pl.Expr:
    return query_keys(pl.col(column)) if side == "queries" else plain_keys(pl.col(column))


def _with_loaded_keys(pairs: pl.DataFrame, kind: Kind) -> pl.DataFrame:
    """An attached graph's keys are as its owner wrote them. The copy's are as a load's would be."""
    pairs = pairs.with_columns(map(_keys, kind.sides, ("source", "target")))
    if kind is Kind.ITEM_LINKS:  # stored once, from the smaller key
        ends = "source", "target"
        return pairs.with_columns(source=pl.min_horizontal(ends), target=pl.max_horizontal(ends))
    return pairs


def _check_new(database: Database, name: str) -> None:
    if catalog.graphs(database, name):
        raise UsageError(f"The graph {name!r} already exists. Choose another --into, or drop it.")
