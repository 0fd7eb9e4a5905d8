"""These kernels run one round of a pair iteration that keeps only each node's best scores."""

from typing import NamedTuple

import numpy as np

from graphsim.kernels.base import TINY, Array, Flag, Int, Rows, inner, kernel
from graphsim.kernels.heap import SLACK, offer, sort_heap
from graphsim.kernels.matching import match, workspace

SCAN = 1000
"""So many postings are read per neighbour, heaviest first. This bounds the work at hubs."""


class Round(NamedTuple):
    steps: Rows
    """Columns beyond the number of neighbours repeat them, for a second kind of link."""
    postings: Rows
    known: Array
    known_scores: Array
    """These two arrays are the neighbours' lists from the round before."""


@inner
def _reach(pruned: Round, source: Int, summed: Flag, reach: Array, reached: Array) -> int:
    """Combine the lists of the source's neighbours, by weighted sum or else by maximum."""
    start, neighbor, weight = pruned.steps
    known, known_scores, count = pruned.known, pruned.known_scores, 0
    for entry in range(start[source], start[source + 1]):
        own = neighbor[entry] % len(known)
        for slot in range(-1, known.shape[1]):
            score = 1.0 if slot < 0 else known_scores[own, slot]
            if score == 0:
                break
            node = neighbor[entry] + (0 if slot < 0 else known[own, slot] - own)
            if reach[node] == 0:
                reached[count] = node
                count += 1
            if summed:
                reach[node] += max(weight[entry] * score, TINY)
            else:
                reach[node] = max(reach[node], score)
    return count


@inner
def _spread(
    postings: Rows, summed: Flag, reach: Array, reached: Array, totals: Array, touched: Array
) -> int:
    start, holder, weight = postings
    count = 0
    for node in reached:
        score, reach[node] = reach[node], 0.0
        for entry in range(start[node], min(start[node + 1], start[node] + SCAN)):
            if totals[holder[entry]] == 0:
                touched[count] = holder[entry]
                count += 1
            totals[holder[entry]] += max(score * weight[entry], TINY) if summed else score
    return count


@kernel
def linear_round(
    pruned: Round, sizes: Array, evidence: Array, sources: Array, targets: Array, scores: Array
) -> None:
    """Score by evidence × summed steps ÷ the dot product of the two nodes' `sizes`."""
    steps, postings = pruned.steps, pruned.postings
    reach, reached = np.zeros(len(postings.start)), np.empty(len(postings.start), np.int32)
    totals, touched = np.zeros(len(sizes)), np.empty(len(sizes), np.int32)
    shared = np.zeros(len(sizes), np.int32)
    for row in range(len(sources)):
        source, best, best_scores = np.int64(sources[row]), targets[row], scores[row]
        summed = np.bool_(True)
        width = _reach(pruned, source, summed, reach, reached)
        count = _spread(postings, summed, reach, reached[:width], totals, touched)
        for node in steps.node[steps.start[source] : steps.start[source + 1]]:
            low = postings.start[node]
            for entry in range(low, min(postings.start[node + 1], low + SCAN)):
                shared[postings.node[entry]] += 1
        for node in touched[:count]:
            pairs = sizes[source, 0] * sizes[node, 0] + sizes[source, 1] * sizes[node, 1]
            score = totals[node] / pairs * evidence[min(shared[node], len(evidence) - 1)]
            if score > best_scores[0] * SLACK and node != source:
                offer(best, best_scores, np.int64(node), score)
            totals[node], shared[node] = 0.0, 0
        sort_heap(best, best_scores)


@kernel
def matching_round(
    pruned: Round, longest: int, exact: bool, sources: Array, targets: Array, scores: Array
) -> None:
    """Run a round of MatchSim, matching only the nodes with the highest upper bounds."""
    start, neighbor, _ = pruned.steps
    known, known_scores = pruned.known, pruned.known_scores
    reach, reached = np.zeros(len(known)), np.empty(len(known), np.int32)
    totals, touched = np.zeros(len(start)), np.empty(len(start), np.int32)
    space = workspace(longest)
    # The source's neighbours' lists, chained by listed node.
    head, capacity = np.zeros(len(known), np.int32), longest * (known.shape[1] + 1) + 1
    chain, chained_scores = np.empty((capacity, 2), np.int32), np.empty(capacity)
    shortlist, bounds = np.empty(2 * scores.shape[1], np.int32), np.empty(2 * scores.shape[1])
    for row in range(len(sources)):
        source, best, best_scores = np.int64(sources[row]), targets[row], scores[row]
        degree = start[source + 1] - start[source]
        summed = np.bool_(False)
        width = _reach(pruned, source, summed, reach, reached)
        count = _spread(pruned.postings, summed, reach, reached[:width], totals, touched)
        bounds[:] = 0.0
        for node in touched[:count]:
            bound = min(totals[node], degree) / max(degree, start[node + 1] - start[node])
            totals[node] = 0.0
            if bound > bounds[0] * SLACK and node != source:
                offer(shortlist, bounds, np.int64(node), bound)
        sort_heap(shortlist, bounds)
        link = 0
        for place in range(degree):
            own = neighbor[start[source] + place]
            for slot in range(-1, known.shape[1]):
                score = 1.0 if slot < 0 else known_scores[own, slot]
                if score == 0:
                    break
                node, link = own if slot < 0 else known[own, slot], link + 1
                chain[link, 0], chain[link, 1], chained_scores[link] = head[node], place, score
                head[node] = link
        for candidate in range(len(shortlist)):
            if bounds[candidate] <= best_scores[0] * SLACK:
                break
            other = np.int64(shortlist[candidate])
            size = start[other + 1] - start[other]
            # Rows belong to the smaller key, as in the exact engine: path growing starts there.
            own_step, other_step = (1, degree) if other < source else (size, 1)
            for at in range(size * degree):
                space.weights[at] = 0.0
            for place in range(size):
                link = head[neighbor[start[other] + place]]
                while link:
                    at = place * other_step + chain[link, 1] * own_step
                    space.weights[at], link = chained_scores[link], chain[link, 0]
            rows, columns = (size, degree) if other < source else (degree, size)
            offer(best, best_scores, other, match(space, rows, columns, exact) / max(size, degree))
        for node in reached[:width]:
            head[node] = 0
        sort_heap(best, best_scores)
