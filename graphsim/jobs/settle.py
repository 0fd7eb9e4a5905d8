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
from graphsim.store.catalog import GraphRecord
from graphsim.store.lease import Lease
from graphsim.store.lists import Lists, ListWriter
from graphsim.store.pull import Puller, absent_from
from graphsim.store.rates import with_checked_impressions

_ITEMS_AT_ONCE = 200
_NEIGHBORHOOD_EDGES = 200_000


def settle(lease: Lease, record: GraphRecord) -> GraphRecord:
    database, layout = lease.database, record.layout
    was_loading = record.applied < record.revision
    if was_loading:
        for load in catalog.loads(database, record.graph, record.applied):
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
    if record.has_leftovers:
        any_stale = any(r.is_stale(record) for r in catalog.results(database, record.graph))
        if was_loading or not any_stale:
            edges.delete_bare_nodes(lease, layout)
        if not any_stale:
            record = replace(record, has_leftovers=False)
            lease.write(record.save())
    journal.trim(lease, record)
    return record


def _update_item_graph(lease: Lease, record: GraphRecord) -> None:
    """Recount the items of every user that changed. A pair is stored once, from the smaller key."""
    database, layout = lease.database, record.layout
    side, puller = layout.side("items"), Puller(database, record)
    changes = journal.changes(database, record, record.co_occurs_revision or 0)
    writer = ListWriter(lease, Lists(database, side, None), none_stored=False)
    if changes is None:
        view = View(puller.whole(), compares_targets=True)
        items = np.arange(view.size)
        for unused in absent_from(database, side, view.keys):
            writer.clear(unused)
            edges.set_properties(lease, side, pl.DataFrame({"key": unused}).with_columns(count=0))
    else:
        near = puller.around(side.opposite, changes["source"], 2, _NEIGHBORHOOD_EDGES)
        view = View(near or puller.whole(), compares_targets=True)
        items = np.unique(
            view.opposite.links[nodes_of(view.neighbor_keys, changes["source"])].indices
        )

    def write(block: Array, lane: int) -> int:
        together = item_graph_rows(view, block)[0].tocoo()
        upper = together.col > block[together.row]
        pairs = {
            "source": view.keys.gather(block[together.row[upper]]),
            "target": view.keys.gather(together.col[upper]),
            "count": together.data[upper].astype(np.int64),
        }
        writer.write(view.keys.gather(block), pl.DataFrame(pairs), lane)
        return len(block)

    blocks = (items[low : low + _ITEMS_AT_ONCE] for low in range(0, len(items), _ITEMS_AT_ONCE))
    with progress.step("Writing CO_OCCURS", len(items)) as advance:
        lease.in_lanes(write, blocks, advance)
    counts = {"key": view.keys.gather(items), "count": degrees(view.links)[items]}
    edges.set_properties(lease, side, pl.DataFrame(counts))
