"""Bring a graph to rest: finish committed loads, update the item graph, clear what is left over.

Every job that holds the lease starts here, which is why a crash needs no repair.
"""

from dataclasses import replace

import numpy as np
import polars as pl

from graphsim import progress
from graphsim.engines.basket import item_graph_rows
from graphsim.graph import Array, View, degrees, nodes_of
from graphsim.store import catalog, edges, journal
from graphsim.store.catalog import GraphRecord, LoadRecord
from graphsim.store.database import Database
from graphsim.store.lease import Lease
from graphsim.store.lists import Lists, ListWriter
from graphsim.store.pull import Puller, absent_from
from graphsim.store.rates import with_checked_impressions
from graphsim.store.statements import statement

_ITEMS_AT_ONCE = 200
_NEIGHBORHOOD_EDGES = 200_000


def settle(lease: Lease, record: GraphRecord) -> GraphRecord:
    database, layout = lease.database, record.layout
    unfinished = []
    if record.applied < record.revision:
        unfinished = catalog.loads(database, record.graph, record.applied)
        for load in unfinished:
            edges.apply_load(lease, layout, load)
        count = database.read_one(layout.sides[0].statement("pull/count"))["nodes"]
        record = replace(record, applied=record.revision, source_count=count)
        lease.write(record.save())
    if record.needs_impression_check:
        record = with_checked_impressions(database, record)
        lease.write(record.save())
    if record.co_occurs_revision not in (None, record.revision):
        _update_item_graph(lease, record)
        record = replace(record, co_occurs_revision=record.revision)
        lease.write(record.save())
    record = _clear_leftovers(lease, record, unfinished)
    journal.trim(lease, record)
    return record


def _clear_leftovers(lease: Lease, record: GraphRecord, applied: list[LoadRecord]) -> GraphRecord:
    """Nodes that lost their edges go: at once, or else when no stale list leads to them."""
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
    count = database.read_one(record.layout.sides[0].statement("pull/count"))["nodes"]
    record = replace(record, has_leftovers=any_stale, source_count=count)
    if any_stale:
        lease.write(record.save())
        return record
    record = replace(record, leftovers_are_listed=False)
    done = [load.id for load in removals]
    lease.write(statement("catalog/forget_loads", graph=record.graph, ids=done), record.save())
    return record


def _removed_pairs(database: Database, removals: list[LoadRecord]) -> pl.DataFrame | None:
    """None if they are not all known."""
    tables = []
    for load in removals:
        if (rows := journal.kept_rows(database, load)) is None:
            return None
        tables += [table.filter("is_gone").select("source", "target") for table in rows]
    return pl.concat(tables) if tables else None


def _update_item_graph(lease: Lease, record: GraphRecord) -> None:
    """Recount the items of every user that changed."""
    database, layout = lease.database, record.layout
    side, puller = layout.side("items"), Puller(database, record)
    changes = journal.changes(database, record, record.co_occurs_revision or 0).pairs
    writer = ListWriter(lease, Lists(database, side, None), none_stored=False)
    if changes is None:
        view = View(puller.whole(), compares_targets=True)
        items, unused = np.arange(view.size), absent_from(database, side, view.keys)
    else:
        chosen = puller.edges_of(side.opposite, changes["source"].unique())["target"]
        affected = pl.concat([chosen, changes["target"]]).unique().sort()
        near = puller.around(side, affected, 1, _NEIGHBORHOOD_EDGES)
        view = View(near or puller.whole(), compares_targets=True)
        items = nodes_of(view.keys, affected)
        unused = iter([affected.filter(~affected.is_in(view.keys.implode()))])
    for page in unused:
        writer.clear(page)
        edges.set_properties(lease, side, pl.DataFrame({"key": page}).with_columns(count=0))

    def write(block: Array, lane: int) -> int:
        writer.write(view.keys.gather(block), item_pairs(view, block, view.keys), lane)
        return len(block)

    with progress.step("Writing CO_OCCURS", len(items)) as advance:
        lease.in_lanes(write, item_blocks(items), advance)
    counts = {"key": view.keys.gather(items), "count": degrees(view.links)[items]}
    edges.set_properties(lease, side, pl.DataFrame(counts))


def item_blocks(items: Array) -> list[Array]:
    return [items[low : low + _ITEMS_AT_ONCE] for low in range(0, len(items), _ITEMS_AT_ONCE)]


def item_pairs(view: View, items: Array, names: pl.Series) -> pl.DataFrame:
    """The CO_OCCURS edges of some items. A pair is stored once, from the smaller key."""
    together = item_graph_rows(view, items)[0].tocoo()
    upper = together.col > items[together.row]
    pairs = {
        "source": names.gather(items[together.row[upper]]),
        "target": names.gather(together.col[upper]),
        "count": together.data[upper].astype(np.int64),
    }
    return pl.DataFrame(pairs)
