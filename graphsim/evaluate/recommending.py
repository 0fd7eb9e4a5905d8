"""This module fits each spec on a split's training data, and recommends for its users."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from graphsim.engines import top_n
from graphsim.engines.basket import best_items, dense_rows, gcp_scores, item_graph_rows
from graphsim.engines.plan import blocks
from graphsim.evaluate.specs import MeasureSpec
from graphsim.evaluate.splits import Split
from graphsim.evaluate.top_n import popular_items
from graphsim.graph.graph import Graph, View
from graphsim.graph.matrices import Array, Matrix, degrees
from graphsim.graph.top_k import TopK
from graphsim.runtime.threads import for_each, in_order

MOST_POPULAR = "most popular"
DENSE_ITEMS = 16_000  # an item graph of 1 GB

Recommender = Callable[[Matrix, Array, int], TopK]
"""It takes all users' baskets, some users and k."""


@dataclass(frozen=True, eq=False)
class Recommended:
    label: str
    lists: TopK
    seconds: float
    """To fit and to recommend. A shared fit counts for each of its specs."""


def recommendations(
    split: Split, specs: list[MeasureSpec], users: Array, k: int, fill_up: bool = True
) -> Iterator[Recommended]:
    """Yield the popularity baseline's lists, and then each spec's."""
    start = time.perf_counter()
    lists = most_popular(split.graph)(split.choices.baskets(), users, k)
    yield Recommended(MOST_POPULAR, lists, time.perf_counter() - start)
    popular = popular_items(split.graph)
    for fit, sharing in _by_fit(specs).items():
        start = time.perf_counter()
        recommend = _fitted(fit, split.graph, popular if fill_up else popular[:0])
        fit_seconds = time.perf_counter() - start
        for spec in sharing:
            start = time.perf_counter()
            lists = recommend(split.choices.baskets(spec.recent, spec.min_rating), users, k)
            yield Recommended(spec.label, lists, fit_seconds + time.perf_counter() - start)


def most_popular(training: Graph) -> Recommender:
    items = len(training.target_keys)
    return from_lists(Matrix((items, items)), popular_items(training))


def from_lists(lists: Matrix, popular: Array) -> Recommender:
    """Sum the lists of a basket's items, and fill up short results from `popular`."""
    return partial(top_n.recommend, top_n.catalogue_of(lists)._replace(popular=popular))


def _by_fit(specs: list[MeasureSpec]) -> dict[MeasureSpec, list[MeasureSpec]]:
    groups = defaultdict(list)
    for spec in specs:
        groups[replace(spec, label="", recent=False, min_rating=None)].append(spec)
    return groups


def _fitted(spec: MeasureSpec, training: Graph, popular: Array) -> Recommender:
    view = View(training, compares_targets=True)
    if spec.measure is None:
        return _by_gcp(view, spec.depth, popular)
    lists = spec.lists(training, np.arange(view.size), min(spec.top_k, view.size))
    return from_lists(lists.matrix(view.size), popular)


def _by_gcp(view: View, depth: int, popular: Array) -> Recommender:
    counts = degrees(view.links).astype(float)

    def rows(items: Array) -> Array:
        return dense_rows(item_graph_rows(view, items)[0])

    together = _precomputed(rows, view.size) if view.size <= DENSE_ITEMS else rows

    def best(baskets: Matrix, k: int, user: int) -> tuple[Array, Array]:
        entries = slice(baskets.indptr[user], baskets.indptr[user + 1])
        chosen = baskets.indices[entries]
        basket, scores = chosen[baskets.data[entries] > 0], np.zeros(view.size)
        if len(basket):
            scores = gcp_scores(together(basket), counts[basket], basket, depth, k, chosen)
        items = best_items(scores, k)
        if len(items) < k:
            spare = popular[~np.isin(popular, np.append(chosen, items))][: k - len(items)]
            items, scores[spare] = np.append(items, spare), top_n.POPULAR
        return items, scores[items]

    def recommend(baskets: Matrix, users: Array, k: int) -> TopK:
        lists = TopK.empty(users, k)
        for row, (items, scores) in enumerate(in_order(partial(best, baskets, k), users)):
            lists.targets[row, : len(items)], lists.scores[row, : len(items)] = items, scores
        return lists

    return recommend


def _precomputed(rows: Callable[[Array], Array], size: int) -> Callable[[Array], Array]:
    """Compute all rows of a square matrix ahead, and return a function that looks them up."""
    matrix = np.empty((size, size), np.float32)

    def fill(items: Array) -> None:
        matrix[items] = rows(items)

    for_each(fill, blocks(np.arange(size)))
    return matrix.__getitem__
