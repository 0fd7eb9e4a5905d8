"""Recommend by gcp, which is computed on the spot from the basket's neighbourhood."""

from collections.abc import Iterable

import numpy as np

from graphsim import engines
from graphsim.domain.decisions import Entry
from graphsim.graph.graph import View
from graphsim.graph.keys import nodes_of
from graphsim.jobs.recommend.request import Request, item_side
from graphsim.store.catalog import GraphRecord
from graphsim.store.database import Database
from graphsim.store.pull import Puller


def view_around(database: Database, record: GraphRecord, basket: list[str]) -> View:
    puller, two_sided = Puller(database, record), record.layout.kind.two_sided
    near = puller.around(item_side(record), basket, int(two_sided), budget=2**62)
    return View(near or puller.whole(), compares_targets=two_sided)


def best(
    view: View,
    request: Request,
    basket: list[str],
    left_out: list[str],
    only: Iterable[str] | None,
) -> list[Entry]:
    items, barred = nodes_of(view.keys, sorted(basket)), nodes_of(view.keys, left_out)
    if only is not None:
        barred = np.union1d(barred, np.setdiff1d(np.arange(view.size), nodes_of(view.keys, only)))
    together, counts = engines.basket.item_graph_rows(view, items)
    rows = engines.basket.dense_rows(together)
    scores = engines.basket.gcp_scores(rows, counts, items, request.depth, request.limit, barred)
    found = engines.basket.best_items(scores, request.limit)
    return list(map(Entry, view.keys.gather(found), scores[found].tolist()))
