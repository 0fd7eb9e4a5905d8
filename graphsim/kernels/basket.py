"""Generalised conditional probability: a basket's score for every item."""

from typing import Any

import numpy as np

from graphsim.kernels.base import Array, inner, kernel

_COLUMNS = 256  # of the basket's rows at a time, so that they stay in cache


@kernel
def subset_sums(together: Array, among: Array, counts: Array, depth: int) -> Array:
    """Σ over subsets S of the basket, up to a size, of freq(S and x) ÷ freq(S).

    `together` holds the co-occurrence counts of each basket item with every item, `among` those
    within the basket, `counts` the basket items' own. A set's frequency is its least edge.
    """
    size, items = together.shape
    scores = np.zeros(items)
    chosen, frequency = np.empty(depth, np.int64), np.empty(depth, np.float32)
    least, part = np.empty((depth, _COLUMNS), np.float32), np.zeros((size, _COLUMNS), np.float32)
    for low in range(0, items, _COLUMNS):
        width = min(_COLUMNS, items - low)
        for row in range(size):
            for column in range(width):
                part[row, column] = together[row, low + column]
        _add_subsets(part, among, counts, chosen, frequency, least, scores[low : low + width])
    return scores


@inner
def _add_subsets(
    part: Array,
    among: Array,
    counts: Array,
    chosen: Array,
    frequency: Array,
    least: Array,
    scores: Array,
) -> None:
    level, chosen[0] = 0, -1
    while level >= 0:
        chosen[level] += 1
        item = chosen[level]
        if item == len(counts):
            level -= 1
            continue
        shared = np.float32(counts[item]) if level == 0 else frequency[level - 1]
        for earlier in range(level):
            shared = min(shared, among[chosen[earlier], item])
        if shared == 0:
            continue
        row, above = part[item], least[level - 1] if level else part[item]
        share = 1 / np.float64(shared)
        for column in range(len(scores)):
            scores[column] += _smaller(_smaller(row[column], above[column]), shared) * share
        if level + 1 < len(chosen):
            for column in range(len(scores)):
                least[level, column] = _smaller(row[column], above[column])
            frequency[level], chosen[level + 1] = shared, item
            level += 1


@inner
def _smaller(a: Any, b: Any) -> Any:
    return a if a < b else b  # unlike min, which looks out for NaN, this is vectorised
