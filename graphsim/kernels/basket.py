"""These kernels score every item for a basket by generalised conditional probability (GCP)."""

import numpy as np

from graphsim.kernels.base import Array, inner, kernel
from graphsim.kernels.minima import smaller

_COLUMNS = 256  # the basket's rows are cut into parts this wide, which stay in cache


@kernel
def subset_sums(together: Array, among: Array, counts: Array, depth: int) -> Array:
    """Sum freq(S and x) ÷ freq(S) over the basket's subsets S of up to `depth` items.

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
            scores[column] += smaller(smaller(row[column], above[column]), shared) * share
        if level + 1 < len(chosen):
            for column in range(len(scores)):
                least[level, column] = smaller(row[column], above[column])
            frequency[level], chosen[level + 1] = shared, item
            level += 1


@inner
def add_bounds(
    together: Array, among: Array, counts: Array, table: Array, inverses: Array, bounds: Array
) -> None:
    """Add an upper bound on `subset_sums` at depth 2, in time linear in the basket's size.

    A pair {i, j} with count f adds min(c(i, x), c(j, x), f) ÷ f. That is at most the mean of
    min(c(i, x) ÷ f, 1) and the same for j. Summed over j, it depends on x through c(i, x) alone,
    so `table` holds it for each whole count. `inverses` is as long; both are scratch space.
    """
    top = len(table) - 1
    for item in range(len(counts)):
        for level in range(top + 1):
            table[level] = inverses[level] = 0.0
        for other in range(len(counts)):
            shared = np.float64(among[item, other])
            if other != item and shared > 0:
                place = np.int64(smaller(np.ceil(shared), np.float64(top)))
                table[place] += 1
                inverses[place] += 1 / shared
        for level in range(top):
            table[level + 1] += table[level]
        above = 0.0
        for level in range(top, -1, -1):
            table[level] = (table[level] + level * above) / 2
            above += inverses[level]
        row, share = together[item], 1 / counts[item] if counts[item] else 0.0
        for column in range(len(bounds)):
            whole = np.uint32(smaller(np.ceil(row[column]), np.float32(top)))
            bounds[column] += row[column] * share + table[whole]
