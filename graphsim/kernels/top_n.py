"""This kernel recommends for many baskets, by summing the lists of their items."""

from typing import NamedTuple

import numpy as np

from graphsim.kernels.base import Array, Int, Rows, inner, kernel
from graphsim.kernels.heap import offer, sort_heap

POPULAR = -1.0
"""The score that marks an item which only fills up a short list."""

_PIN_LEAD = 2.0**60  # a factor, so that pinned items keep their order
_LEFT_OUT, _PINNED = 1, 2


class Catalogue(NamedTuple):
    lists: Rows
    pins: Rows
    blocks: Rows
    """These three have a row for each item."""
    is_allowed: Array
    popular: Array
    """The allowed items that fill up short lists, in order."""


@kernel
def best_items(
    catalogue: Catalogue, baskets: Rows, sources: Array, targets: Array, scores: Array
) -> None:
    """Fill each basket's list. An item whose share in the basket is 0 is only left out."""
    items = len(catalogue.is_allowed)
    totals, errors = np.zeros(items), np.zeros(items)
    touched, marks = np.empty(items + 1, np.int32), np.zeros(items, np.int8)
    for row in range(len(sources)):
        basket, best, best_scores = np.int64(sources[row]), targets[row], scores[row]
        _mark(catalogue, baskets, basket, marks, np.int64(1))
        count = _add_lists(catalogue.lists, baskets, basket, totals, errors, touched)
        for item in touched[:count]:
            totals[item] += errors[item]
            if catalogue.is_allowed[item] and not marks[item] & _LEFT_OUT:
                lead = _PIN_LEAD if marks[item] & _PINNED else 1.0
                offer(best, best_scores, np.int64(item), totals[item] * lead)
        sort_heap(best, best_scores)
        filled = np.count_nonzero(best_scores)
        for slot in range(filled):
            best_scores[slot] = totals[best[slot]]
        for item in catalogue.popular:
            if filled == len(best):
                break
            if not (totals[item] or marks[item] & _LEFT_OUT):
                best[filled], best_scores[filled] = item, POPULAR
                filled += 1
        for item in touched[:count]:
            totals[item] = errors[item] = 0
        _mark(catalogue, baskets, basket, marks, np.int64(0))


@inner
def _mark(catalogue: Catalogue, baskets: Rows, basket: Int, marks: Array, on: Int) -> None:
    """Mark the basket's items, and those that it pins or blocks. With `on` 0, clear the marks."""
    pins, blocks = catalogue.pins, catalogue.blocks
    for entry in range(baskets.start[basket], baskets.start[basket + 1]):
        item = baskets.node[entry]
        marks[item] = (marks[item] | _LEFT_OUT) * on
        if baskets.value[entry] > 0:
            for other in pins.node[pins.start[item] : pins.start[item + 1]]:
                marks[other] = (marks[other] | _PINNED) * on
            for other in blocks.node[blocks.start[item] : blocks.start[item + 1]]:
                marks[other] = (marks[other] | _LEFT_OUT) * on


@inner
def _add_lists(
    lists: Rows, baskets: Rows, basket: Int, totals: Array, errors: Array, touched: Array
) -> int:
    """Keep each sum's rounding error too, so that a score does not depend on the items' order."""
    count = 0
    for entry in range(baskets.start[basket], baskets.start[basket + 1]):
        item, share = baskets.node[entry], baskets.value[entry]
        for at in range(lists.start[item], lists.start[item + 1]):
            other, term = np.uint32(lists.node[at]), share * lists.value[at]
            if term > 0:
                before, touched[count] = totals[other], other
                count += before == 0
                totals[other] = after = before + term
                errors[other] += min(before, term) - (after - max(before, term))
    return count
