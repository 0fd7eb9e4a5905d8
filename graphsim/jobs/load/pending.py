"""Finish committed loads: write their edges, update the item graph, and delete unused nodes.

Every job that holds the lease starts here, which is why a crash needs no repair.
"""

from dataclasses import replace

import polars as pl

from graphsim.jobs.erase.removal import finish_erasing
from graphsim.jobs.load.item_graph import update_item_graph
from graphsim.store import catalog, edges, journal
from graphsim.store.catalog import GraphRecord, LoadRecord
from graphsim.store.database import Database
from graphsim.store.decisions import DecisionStore
from graphsim.store.lease import Lease
from graphsim.store.rates import with_checked_impressions
from graphsim.store.statements import statement


def finish_pending_work(lease: Lease, record: GraphRecord) -> GraphRecord:
    database, layout = lease.database, record.layout
    record, unfinished = finish_erasing(lease, record), []
    if record.applied < record.revision:
        unfinished = catalog.loads(database, record.graph, record.applied)
        for load in unfinished:
            edges.apply_load(lease, layout, load)
        count = database.read_one(layout.sources.statement("pull/count"))["nodes"]
        record = replace(record, applied=record.revision, source_count=count)
        lease.write(record.save())
    if record.needs_impression_check:
        record = with_checked_impressions(database, record)
        lease.write(record.save())
    if record.co_occurs_revision not in (None, record.revision):
        update_item_graph(lease, record)
        record = replace(record, co_occurs_revision=record.revision)
        lease.write(record.save())
    record = _clear_leftovers(lease, record, unfinished)
    record = _clear_unpinned_nodes(lease, record)
    journal.trim(lease, record)
    return record


def _clear_leftovers(lease: Lease, record: GraphRecord, applied: list[LoadRecord]) -> GraphRecord:
    """Delete the nodes that lost their edges. A node stays while a stale list leads to it."""
    database = lease.database
    if not record.has_leftovers:
        return record
    any_stale = any(r.is_stale(record) for r in catalog.results(database, record.graph))
    if any_stale and not any(load.mode in ("replace", "remove") for load in applied):
        return record
    loads = applied if any_stale else catalog.loads(database, record.graph)
    removals = [load for load in loads if load.is_removal]
    pairs = _removed_pairs(database, removals) if record.leftovers_are_listed else None
    edges.delete_bare_nodes(lease, record.layout, ends_of=pairs)
    count = database.read_one(record.layout.sources.statement("pull/count"))["nodes"]
    record = replace(record, has_leftovers=any_stale, source_count=count)
    if any_stale:
        lease.write(record.save())
        return record
    record = replace(record, leftovers_are_listed=False)
    done = [load.id for load in removals]
    lease.write(statement("catalog/forget_loads", graph=record.graph, ids=done), record.save())
    return record


def _clear_unpinned_nodes(lease: Lease, record: GraphRecord) -> GraphRecord:
    """The nodes that pins added go, where the pins' edges have gone without them."""
    state = DecisionStore(record.graph).state(lease.database.read)
    if not (state and state.has_unused_nodes):
        return record
    queries = record.layout.sources
    edges.delete_bare_nodes(lease, record.layout)
    count = lease.database.read_one(queries.statement("pull/count"))["nodes"]
    record = replace(record, source_count=count)
    lease.write(queries.statement("decisions/forget_unused"), record.save())
    return record


def _removed_pairs(database: Database, removals: list[LoadRecord]) -> pl.DataFrame | None:
    """Return the pairs whose edges the removals deleted, or None if they are not all known."""
    kept = journal.kept_rows(database, *removals) or ()
    tables = [table.filter("is_gone").select("source", "target") for table in kept]
    return pl.concat(tables) if tables else None
