"""These kernels sum over shared features: the counting measures, PageSim, RP3beta, Pearson."""

from typing import NamedTuple

import numpy as np

from graphsim.kernels.base import TINY, Array, Int, Rows, inner, kernel, value_at
from graphsim.kernels.heap import SLACK, offer, sort_heap

HUB = 64
"""Postings longer than this are kept best first, so that a scan of them can stop early."""


class Overlap(NamedTuple):
    """The overlap o of a and b is their dot product, and by default their score."""

    features: Rows
    postings: Rows
    target_rows: Rows
    """This is the transpose of `postings`. Without rows, no scan stops early."""
    nodes: int
    """A number from here on is a node again, in a second channel whose score is added."""
    size: Array
    is_ratio: bool = False
    """If set, the next four fields give the score, as in `engines.overlap.Ratio`."""
    own: float = 0.0
    other: float = 0.0
    shared: float = 0.0
    over_smaller: bool = False
    by_minimum: bool = False
    """A feature adds the smaller of the two values, not their product."""


@inner
def _score(overlap: Overlap, total: float, source: Int, node: Int) -> float:
    if not overlap.is_ratio:
        return total
    own, other = overlap.size[source], overlap.size[node]
    if overlap.over_smaller:
        return float(total / min(own, other))
    return float(total / (overlap.own * own + overlap.other * other + overlap.shared * total))


@inner
def _workload(overlap: Overlap, source: Int) -> tuple[int, int]:
    """Return the total length of the source's postings, and the entry of a dominant hub or -1."""
    start, feature, _ = overlap.features
    hub, longest, total = -1, 0, 0
    for entry in range(start[source], start[source + 1]):
        length = overlap.postings.start[feature[entry] + 1] - overlap.postings.start[feature[entry]]
        total += length
        if length > longest:
            hub, longest = entry, length
    has_rows = len(overlap.target_rows.start) > 1
    can_stop = has_rows and longest > HUB and longest > 8 * (total - longest)
    return total, hub if can_stop else -1


@inner
def _add_sparsely(overlap: Overlap, source: Int, hub: int, totals: Array, touched: Array) -> int:
    start, holder, value = overlap.postings
    features, count = overlap.features, 0
    for entry in range(features.start[source], features.start[source + 1]):
        if entry == hub:
            continue
        feature, own = features.node[entry], features.value[entry]
        # Unsigned indices spare the check for negative ones.
        for at in range(np.uint64(start[feature]), np.uint64(start[feature + 1])):
            node = np.uint32(holder[at])
            before, touched[count] = totals[node], node
            count += before == 0
            term = min(own, value[at]) if overlap.by_minimum else own * value[at]
            totals[node] = before + max(term, TINY)
    return count


@inner
def _add_densely(overlap: Overlap, source: Int, totals: Array, touched: Array) -> int:
    """Sum like `_add_sparsely`, but faster for a source that meets most nodes many times."""
    start, holder, value = overlap.postings
    features, count = overlap.features, 0
    for entry in range(features.start[source], features.start[source + 1]):
        feature, own = features.node[entry], features.value[entry]
        low, high = np.uint64(start[feature]), np.uint64(start[feature + 1])
        if overlap.by_minimum:
            for at in range(low, high):
                totals[np.uint32(holder[at])] += value[at] if value[at] < own else own
        else:
            for at in range(low, high):
                totals[np.uint32(holder[at])] += own * value[at]
    for node in range(len(totals)):
        touched[count] = node
        count += totals[node] != 0
    return count


@inner
def offer_overlaps(
    overlap: Overlap,
    source: Int,
    excluded: Int,
    totals: Array,
    touched: Array,
    targets: Array,
    scores: Array,
) -> None:
    """Offer every node that could make the source's list.

    `totals` is zero before and after. `touched` has one more place than `totals`.
    """
    work, hub = _workload(overlap, source)
    if hub < 0 and work > 4 * len(totals):
        count = _add_densely(overlap, source, totals, touched)
    else:
        count = _add_sparsely(overlap, source, hub, totals, touched)
    if hub >= 0:
        start, holder, value = overlap.postings
        feature, own = overlap.features.node[hub], overlap.features.value[hub]
        for node in touched[:count]:
            totals[node] += own * value_at(overlap.target_rows, node, feature)
        for at in range(start[feature], start[feature + 1]):
            node = np.int64(holder[at])
            if totals[node] == 0 and node != excluded:
                score = _score(overlap, own * value[at], source, node)
                if not offer(targets, scores, node, score):
                    break
    has_channels = len(totals) > overlap.nodes
    for place in range(count):
        node = np.int64(touched[place])
        if has_channels and node >= overlap.nodes:
            node -= overlap.nodes
        score = _score(overlap, totals[node], source, node) if totals[node] else 0.0
        totals[node] = 0
        if has_channels and totals[node + overlap.nodes]:
            second = node + overlap.nodes
            score += _score(overlap, totals[second], source + overlap.nodes, second)
            totals[second] = 0
        if score > scores[0] * SLACK and node != excluded:
            offer(targets, scores, node, score)


@kernel
def top_k(overlap: Overlap, sources: Array, targets: Array, scores: Array) -> None:
    top_k_except(overlap, sources, sources, targets, scores)


@kernel
def top_k_except(
    overlap: Overlap, excluded: Array, sources: Array, targets: Array, scores: Array
) -> None:
    totals, touched = np.zeros(len(overlap.size)), np.empty(len(overlap.size) + 1, np.int32)
    _fill_lists(overlap, excluded, sources, totals, touched, targets, scores)


@inner
def _fill_lists(
    overlap: Overlap,
    excluded: Array,
    sources: Array,
    totals: Array,
    touched: Array,
    targets: Array,
    scores: Array,
) -> None:
    for row in range(len(sources)):
        source, own = np.int64(sources[row]), np.int64(excluded[row])
        offer_overlaps(overlap, source, own, totals, touched, targets[row], scores[row])
        sort_heap(targets[row], scores[row])


@kernel
def correlations(
    centred: Rows, postings: Rows, sources: Array, targets: Array, scores: Array
) -> None:
    """Rank by Pearson's correlation over shared features. The rows must have a mean of 0."""
    nodes = len(centred.start) - 1
    sums, touched = np.zeros((nodes, 4)), np.empty(nodes, np.int32)
    for row in range(len(sources)):
        source, count = sources[row], 0
        best, best_scores = targets[row], scores[row]
        for entry in range(centred.start[source], centred.start[source + 1]):
            feature, own = centred.node[entry], centred.value[entry]
            for at in range(postings.start[feature], postings.start[feature + 1]):
                node, other = postings.node[at], postings.value[at]
                if sums[node, 3] == 0:
                    sums[node, 3], touched[count] = 1, node
                    count += 1
                sums[node, 0] += own * other
                sums[node, 1] += own * own
                sums[node, 2] += other * other
        for node in touched[:count]:
            if sums[node, 0] > 0 and node != source:
                correlation = sums[node, 0] / np.sqrt(sums[node, 1] * sums[node, 2])
                if correlation > 1e-10:  # smaller ones are rounding noise around 0
                    offer(best, best_scores, np.int64(node), correlation)
            sums[node, 0] = sums[node, 1] = sums[node, 2] = sums[node, 3] = 0
        sort_heap(best, best_scores)
