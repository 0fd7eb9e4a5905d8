"""Scores for a whole basket, from the item graph."""

import math

import numpy as np

from graphsim.errors import TooLargeError
from graphsim.graph import Array, Matrix, View
from graphsim.kernels import basket as kernels

_MOST_STEPS = 5e11  # a few minutes


def item_graph_rows(view: View, items: Array) -> tuple[Matrix, Array]:
    """How often each given item occurs with every item, and how often it occurs at all."""
    if view.two_sided:
        chosen = view.links[items]
        return Matrix(chosen @ view.opposite.links), chosen.sum(axis=1)
    links = view.weights[items]
    return links, links.sum(axis=1)


def gcp_scores(together: Array, counts: Array, basket: Array, depth: int) -> Array:
    """Equation 6.6 for every item, from the basket's dense rows of the item graph."""
    depth = max(min(depth, len(basket)), 1)
    subsets = sum(math.comb(len(basket), size) for size in range(1, depth + 1))
    if subsets * together.shape[1] > _MOST_STEPS:
        raise TooLargeError(
            f"gcp would score {together.shape[1]:,} items against about 10^"
            f"{len(str(subsets)) - 1} subsets of this basket. Lower --depth."
        )
    together = np.ascontiguousarray(together, np.float32)
    among = np.ascontiguousarray(together[:, basket])
    scores = kernels.subset_sums(together, among, counts.astype(np.float64), depth)
    scores[basket] = 0
    return scores


def best_items(scores: Array, count: int) -> Array:
    """The items of highest positive score; ties go to the smaller key."""
    positive = np.flatnonzero(scores > 0)
    rounded = scores[positive].astype(np.float32)  # sums equal on paper must tie
    best: Array = positive[np.argsort(-rounded, kind="stable")[:count]]
    return best
