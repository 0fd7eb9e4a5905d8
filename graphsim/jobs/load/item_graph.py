"""Keep CO_OCCURS, the graph of items that were chosen together, in step with the loads."""

import numpy as np
import polars as pl

from graphsim.engines.basket import item_graph_rows
from graphsim.graph.graph import View
from graphsim.graph.keys import nodes_of, sorted_positions
from graphsim.graph.matrices import Array, degrees
from graphsim.runtime import progress
from graphsim.store import edges, journal
from graphsim.store.batches import slices
from graphsim.store.catalog import GraphRecord
from graphsim.store.lease import Lease
from graphsim.store.list_writer import ListWriter
from graphsim.store.lists import ItemGraph
from graphsim.store.pull import Puller, absent_from

ITEMS_AT_ONCE = 200
_NEIGHBORHOOD_EDGES = 200_000


def update_item_graph(lease: Lease, record: GraphRecord) -> None:
    """Recount the items of every user whose edges have changed."""
    database, layout = lease.database, record.layout
    side, puller = layout.side("items"), Puller(database, record)
    changes = journal.changes(database, record, record.co_occurs_revision or 0).pairs
    writer = ListWriter(lease, ItemGraph(database, side), none_stored=False)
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
        edges.set_properties(lease, side, item_properties(view, page))

    def write(block: Array, thread: int) -> int:
        writer.write(view.keys.gather(block), item_pairs(view, block, view.keys), thread)
        return len(block)

    with progress.step("Writing CO_OCCURS", len(items)) as advance:
        lease.in_parallel(write, slices(items, ITEMS_AT_ONCE), advance)
    edges.set_properties(lease, side, item_properties(view, view.keys.gather(items)))


def item_properties(view: View, keys: pl.Series) -> pl.DataFrame:
    """Return each item's `key`, and as `count` the number of users who chose the item."""
    users = pl.Series(degrees(view.links), dtype=pl.Int64).gather(sorted_positions(view.keys, keys))
    return pl.DataFrame({"key": keys, "count": users.fill_null(0)})


def item_pairs(view: View, items: Array, names: pl.Series) -> pl.DataFrame:
    """Return the CO_OCCURS edges of some items. A pair is stored once, from the smaller key."""
    together = item_graph_rows(view, items)[0].tocoo()
    upper = together.col > items[together.row]
    pairs = {
        "source": names.gather(items[together.row[upper]]),
        "target": names.gather(together.col[upper]),
        "count": together.data[upper].astype(np.int64),
    }
    return pl.DataFrame(pairs)
