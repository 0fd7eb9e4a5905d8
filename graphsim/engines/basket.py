"""This engine scores items for a whole basket, by generalised conditional probability (GCP)."""

import math

import numpy as np

from graphsim.errors import TooLargeError
from graphsim.graph.graph import View
from graphsim.graph.matrices import Array, Matrix, with_values
from graphsim.kernels import basket as kernels

_MOST_STEPS = 5e11  # a few minutes
_MOST_LEVELS = 4096  # larger counts share one looser bound
_FIRST_BATCH = 32
_NEAR_TIE = 1 - 1e-6  # `best_items` ties scores that are equal in single precision


def item_graph_rows(view: View, items: Array) -> tuple[Matrix, Array]:
    """Return how often each given item occurs with every item, and how often it occurs at all."""
    if view.two_sided:
        chosen = view.links[items]
        return Matrix(chosen @ view.opposite.links), chosen.sum(axis=1)
    links = view.weights[items]
    return links, links.sum(axis=1)


def dense_rows(rows: Matrix) -> Array:
    """Return the rows dense, in single precision. SciPy's `astype` would first sort every row."""
    return np.asarray(with_values(rows, rows.data.astype(np.float32)).toarray())


def check_size(basket: int, items: int, depth: int, most_steps: float = _MOST_STEPS) -> None:
    subsets = sum(math.comb(basket, size) for size in range(1, min(depth, basket) + 1))
    if subsets * items > most_steps:
        raise TooLargeError(
            f"gcp would score {items:,} items against about 10^"
            f"{len(str(subsets)) - 1} subsets of this basket. Lower --depth."
        )


def gcp_scores(
    together: Array,
    counts: Array,
    basket: Array,
    depth: int,
    best: int | None = None,
    declined: Array | None = None,
) -> Array:
    """Score every item by Eq. 6.6 of Lin's thesis, from the basket's rows of the item graph.

    The basket's and the declined items get 0. So may items that cannot be among the `best`.
    """
    depth = max(min(depth, len(basket)), 1)
    check_size(len(basket), together.shape[1], depth)
    together = np.ascontiguousarray(together, np.float32)
    among, counts = together.take(basket, axis=1), counts.astype(np.float64)
    left_out = basket if declined is None else np.append(basket, declined)
    if best and depth == 2:
        return _leading_scores(together, among, counts, left_out, best)
    scores = kernels.subset_sums(together, among, counts, depth)
    scores[left_out] = 0
    return scores


def _leading_scores(
    together: Array, among: Array, counts: Array, left_out: Array, best: int
) -> Array:
    """Score items at depth 2 by falling upper bound, until no other can be among the best."""
    bounds, scores = np.zeros((2, together.shape[1]))
    table, inverses = np.empty((2, min(math.ceil(among.max()), _MOST_LEVELS) + 2))
    kernels.add_bounds(together, among, counts, table, inverses, bounds)
    bounds[left_out] = 0
    waiting, batch = np.argsort(-bounds)[: np.count_nonzero(bounds)], max(best, _FIRST_BATCH)
    while len(waiting):
        items, waiting = waiting[:batch], waiting[batch:]
        scores[items] = kernels.subset_sums(together.take(items, axis=1), among, counts, 2)
        needed = np.sort(scores)[-best:][0] * _NEAR_TIE
        waiting, batch = waiting[bounds[waiting] >= needed], 4 * batch
    return scores


def best_items(scores: Array, count: int) -> Array:
    """Return the items of highest positive score; ties go to the smaller key."""
    positive = np.flatnonzero(scores > 0)
    rounded = scores[positive].astype(np.float32)  # the order of additions must not break a tie
    return positive[np.argsort(-rounded, kind="stable")[:count]]
