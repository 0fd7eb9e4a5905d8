"""These kernels mix sparse vectors, compare given pairs, and search for nearest neighbours."""

from typing import NamedTuple

import numpy as np

from graphsim.kernels.base import TINY, Array, Flag, Int, Rows, inner, kernel, value_at
from graphsim.kernels.heap import SLACK, offer, sort_heap

POSTINGS_PER_CANDIDATE = 10


class Search(NamedTuple):
    """A search reads the heaviest postings of a node's columns, and rescores the best in full."""

    source_rows: Rows
    target_rows: Rows
    """A score is the dot product of a source's row and a target's row."""
    postings: Rows
    """This is the transpose of `target_rows`, with the heaviest entries first."""
    candidates: int


@inner
def _add_entries(
    rows: Rows, low: Int, high: Int, weight: float, totals: Array, touched: Array, count: Int
) -> Int:
    for entry in range(np.uint64(low), np.uint64(high)):
        column = np.uint32(rows.node[entry])
        before, touched[count] = totals[column], column
        totals[column] = before + max(weight * rows.value[entry], TINY)
        count += before == 0
    return count


@inner
def _move_largest(totals: Array, touched: Array, columns: Array, values: Array) -> None:
    """Move the largest totals into a heap, and reset `totals` to zero."""
    for column in touched:
        if totals[column] > values[0] * SLACK:
            offer(columns, values, np.int64(column), totals[column])
        totals[column] = 0


@kernel
def mix(
    links: Rows,
    neighbors: Rows,
    own: Rows,
    spread: float,
    width: Int,
    sources: Array,
    columns: Array,
    values: Array,
) -> None:
    """Keep the largest entries of (1 − spread) · own + spread · unit(links @ neighbors)."""
    totals, touched = np.zeros(width), np.empty(width + 1, np.int32)
    for row in range(len(sources)):
        source = sources[row]
        count: Int = np.int64(0)
        for link in range(links.start[source], links.start[source + 1]):
            low, high = neighbors.start[links.node[link]], neighbors.start[links.node[link] + 1]
            count = _add_entries(neighbors, low, high, links.value[link], totals, touched, count)
        squares = 0.0
        for column in touched[:count]:
            squares += totals[column] * totals[column]
        scale = spread / np.sqrt(squares)
        for column in touched[:count]:
            totals[column] *= scale
        low, high = own.start[source], own.start[source + 1]
        count = _add_entries(own, low, high, 1 - spread, totals, touched, count)
        _move_largest(totals, touched[:count], columns[row], values[row])


@kernel
def pair_sums(left: Rows, right: Rows, lefts: Array, rights: Array, by_minimum: Flag) -> Array:
    """For each pair of rows, sum the products over shared columns, or else the minima."""
    sums = np.zeros(len(lefts))
    for pair in range(len(lefts)):
        a, b = np.int64(lefts[pair]), np.int64(rights[pair])
        if left.start[a + 1] - left.start[a] <= right.start[b + 1] - right.start[b]:
            sums[pair] = _pair_sum(left, a, right, b, by_minimum)
        else:
            sums[pair] = _pair_sum(right, b, left, a, by_minimum)
    return sums


@kernel
def values_at(matrix: Rows, rows: Array, columns: Array) -> Array:
    values = np.zeros(len(rows))
    for at in range(len(rows)):
        values[at] = value_at(matrix, np.int64(rows[at]), np.int64(columns[at]))
    return values


@inner
def _pair_sum(short: Rows, row: Int, long: Rows, other: Int, by_minimum: Flag) -> float:
    total = 0.0
    for entry in range(short.start[row], short.start[row + 1]):
        own, theirs = short.value[entry], value_at(long, other, np.int64(short.node[entry]))
        total += min(own, theirs) if by_minimum else own * theirs
    return total


@inner
def _read_postings(search: Search, source: Int, budget: Int, totals: Array, touched: Array) -> Int:
    """Read about `budget` postings, shared among the source's columns by squared weight."""
    (start, column, weight), postings = search.source_rows, search.postings
    allowance = 0.0
    for _ in range(3):  # rare columns need less than their part, which leaves more for the rest
        left, squares = budget, TINY
        for entry in range(start[source], start[source + 1]):
            length = postings.start[column[entry] + 1] - postings.start[column[entry]]
            if length <= allowance * weight[entry] ** 2:
                left -= length
            else:
                squares += weight[entry] ** 2
        allowance = max(allowance, left / squares)
    count: Int = np.int64(0)
    for entry in range(start[source], start[source + 1]):
        low, end = postings.start[column[entry]], postings.start[column[entry] + 1]
        high = low + int(min(end - low, allowance * weight[entry] ** 2))
        count = _add_entries(postings, low, high, weight[entry], totals, touched, count)
    return count


@kernel
def nearest(search: Search, excluded: Array, sources: Array, targets: Array, scores: Array) -> None:
    """List the best rows that the search finds, but for one excluded row. Every score is exact."""
    own, (start, column, value) = search.source_rows, search.target_rows
    totals, touched = np.zeros(len(start) - 1), np.empty(len(start), np.int32)
    weights = np.zeros(len(search.postings.start) - 1)
    length = max(search.candidates, scores.shape[1] + 1)
    shortlist, estimates = np.zeros(length, np.int32), np.zeros(length)
    for row in range(len(sources)):
        source, best, best_scores = np.int64(sources[row]), targets[row], scores[row]
        count = _read_postings(search, source, POSTINGS_PER_CANDIDATE * length, totals, touched)
        _move_largest(totals, touched[:count], shortlist, estimates)
        for entry in range(own.start[source], own.start[source + 1]):
            weights[own.node[entry]] = own.value[entry]
        for place in range(length):
            node, product = np.int64(shortlist[place]), 0.0
            if estimates[place] and node != excluded[row]:
                for entry in range(np.uint64(start[node]), np.uint64(start[node + 1])):
                    product += weights[np.uint32(column[entry])] * value[entry]
                offer(best, best_scores, node, product)
            estimates[place] = 0
        sort_heap(best, best_scores)
        for entry in range(own.start[source], own.start[source + 1]):
            weights[own.node[entry]] = 0


@kernel
def distances(rows: Rows, power: float, lefts: Array, rights: Array) -> Array:
    """Return each pair's Minkowski distance. An infinite power gives Chebyshev's distance."""
    start, column, value = rows
    found = np.empty(len(lefts))
    for pair in range(len(lefts)):
        left, left_end = start[lefts[pair]], start[lefts[pair] + 1]
        right, right_end = start[rights[pair]], start[rights[pair] + 1]
        total = largest = 0.0
        while left < left_end or right < right_end:
            in_left = left < left_end and (right == right_end or column[left] <= column[right])
            in_right = right < right_end and (left == left_end or column[right] <= column[left])
            difference = abs((value[left] if in_left else 0) - (value[right] if in_right else 0))
            largest = max(largest, difference)
            total += difference if difference in (0.0, 1.0) else difference**power
            left, right = left + in_left, right + in_right
        found[pair] = largest if np.isinf(power) else total ** (1 / power)
    return found
