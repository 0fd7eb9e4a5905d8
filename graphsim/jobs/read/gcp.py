"""Recommend by gcp, which is computed on the spot from the basket's neighbourhood."""

from collections.abc import Iterable

from graphsim import engines
from graphsim.domain.decisions import Entry
from graphsim.graph.graph import View
from graphsim.graph.keys import nodes_of
from graphsim.jobs.read.stored import basket_of, declined_by, item_side, titled
from graphsim.store import catalog
from graphsim.store.database import Database
from graphsim.store.pull import Puller
from graphsim.summaries import Similar


def recommend_by_gcp(
    database: Database,
    graph: str,
    user: str | None,
    typed_items: Iterable[str] | None,
    depth: int,
    limit: int,
) -> list[Similar]:
    record = catalog.graph(database, graph)
    side, kind = item_side(record), record.layout.kind
    basket = basket_of(database, side, user, typed_items)
    puller = Puller(database, record)
    near = puller.around(side, basket, int(kind.two_sided), budget=2**62)
    view = View(near or puller.whole(), compares_targets=kind.two_sided)
    declined = declined_by(database, side, user)
    return titled(database, side, best_by_gcp(view, basket, declined, depth, limit))


def best_by_gcp(
    view: View, basket: list[str], declined: list[str], depth: int, limit: int
) -> list[Entry]:
    items, left_out = nodes_of(view.keys, basket), nodes_of(view.keys, declined)
    together, counts = engines.basket.item_graph_rows(view, items)
    rows = engines.basket.dense_rows(together)
    scores = engines.basket.gcp_scores(rows, counts, items, depth, limit, left_out)
    best = engines.basket.best_items(scores, limit)
    return list(map(Entry, view.keys.gather(best), scores[best].tolist()))
