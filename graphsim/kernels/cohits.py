"""These kernels run Algorithm 1 of Co-HITS: grow a subgraph around seeds, then propagate.

Queries and documents share one numbering, queries first.
"""

from typing import NamedTuple

import numpy as np

from graphsim.kernels.base import Array, Int, Rows, inner, kernel, sort_rows, value_at
from graphsim.kernels.heap import offer, sort_heap
from graphsim.kernels.overlap import HUB, Overlap, offer_overlaps

NEIGHBORS = 10
_TOLERANCE = 1e-11
_MOST_ROUNDS = 10_000

Edges = tuple[Array, Array]
"""Each edge has its (query, document) ends, and the chance of stepping from either end."""


class Model(NamedTuple):
    queries: int
    clicks: Rows
    """Each node's edges are ordered by falling clicks."""
    texts: Rows
    terms: Rows
    """A row of `texts` times a node's row here is the text's log-likelihood, less a constant."""
    max_nodes: int


class Propagation(NamedTuple):
    """These are the weights of the graph against the text, for queries and for documents."""

    lambda_u: float
    lambda_v: float


class Regularization(NamedTuple):
    mu_alpha: float
    """This weighs smoothness against the text."""
    beta: float
    """This weighs links across the sides against links within a side."""


@kernel
def propagated(
    model: Model, weights: Propagation, asked: Array, seeds: Array, targets: Array, scores: Array
) -> None:
    """Rank queries for each asked text. A text's first seed is its own node; -1 is no seed."""
    place = np.zeros(len(model.clicks.start) - 1, np.int32)
    nodes = np.zeros(model.max_nodes + seeds.shape[1], np.int32)
    for row in range(len(asked)):
        count = _expand(model.clicks, model.queries, model.max_nodes, seeds[row], place, nodes)
        members = nodes[:count]
        initial = _initial_scores(model.texts, model.terms, model.queries, asked[row], members)
        edges = _induced(model.clicks, model.queries, members, place)
        final = _propagate(edges, initial, members, model.queries, weights)
        _list_best(members, final, model.queries, seeds[row, 0], targets[row], scores[row])


@kernel
def regularized(
    model: Model, weights: Regularization, asked: Array, seeds: Array, targets: Array, scores: Array
) -> None:
    """Rank like `propagated`, by regularisation. Two kernels spare compiling the unused method."""
    place = np.zeros(len(model.clicks.start) - 1, np.int32)
    nodes = np.zeros(model.max_nodes + seeds.shape[1], np.int32)
    for row in range(len(asked)):
        count = _expand(model.clicks, model.queries, model.max_nodes, seeds[row], place, nodes)
        members = nodes[:count]
        members.sort()  # nearest neighbours tie by key
        for at in range(count):
            place[members[at]] = at + 1
        initial = _initial_scores(model.texts, model.terms, model.queries, asked[row], members)
        edges = _induced(model.clicks, model.queries, members, place)
        final = _regularize(edges, initial, weights.mu_alpha, weights.beta)
        _list_best(members, final, model.queries, seeds[row, 0], targets[row], scores[row])


@inner
def _list_best(
    members: Array, final: Array, queries: int, own: Int, targets: Array, scores: Array
) -> None:
    for at in range(len(members)):
        if members[at] < queries and members[at] != own:
            offer(targets, scores, np.int64(members[at]), final[at])
    sort_heap(targets, scores)


@inner
def _expand(clicks: Rows, queries: int, most: int, seeds: Array, place: Array, nodes: Array) -> int:
    """Add the documents of the queries so far, then those documents' queries, until full."""
    start, neighbor, _ = clicks
    count = done_queries = done_documents = 0
    for seed in seeds:
        if seed >= 0:
            nodes[count], place[seed] = seed, count + 1
            count += 1
    while min(done_queries, done_documents) < count:
        for side in range(2):
            low, high = done_documents if side else done_queries, count
            for here in nodes[low:high]:
                if (here >= queries) != side:
                    continue
                for entry in range(start[here], start[here + 1]):
                    if count >= most:
                        return count
                    if not place[neighbor[entry]]:
                        nodes[count], place[neighbor[entry]] = neighbor[entry], count + 1
                        count += 1
            done_queries, done_documents = (done_queries, high) if side else (high, done_documents)
    return count


@kernel
def _initial_scores(texts: Rows, terms: Rows, queries: int, text: Int, members: Array) -> Array:
    scores, highest, sums = np.zeros(len(members)), np.zeros(2), np.zeros(2)
    for at in range(len(members)):
        side = int(members[at] >= queries)
        for entry in range(texts.start[text], texts.start[text + 1]):
            scores[at] += texts.value[entry] * value_at(terms, members[at], texts.node[entry])
        highest[side] = max(highest[side], scores[at])
    for at in range(len(members)):
        side = int(members[at] >= queries)
        scores[at] = np.exp(scores[at] - highest[side])
        sums[side] += scores[at]
    for at in range(len(members)):
        scores[at] /= sums[int(members[at] >= queries)]
    return scores


@kernel
def _induced(graph: Rows, queries: int, members: Array, place: Array) -> Edges:
    """Return the edges among the members, and reset `place` to zero."""
    start, neighbor, clicks = graph
    most = 0
    for node in members:
        most += start[node + 1] - start[node] if node < queries else 0
    ends, steps = np.empty((most, 2), np.uint32), np.empty((most, 2))
    totals = np.zeros(len(members))
    count = 0
    for here in range(len(members)):
        if members[here] < queries:
            for entry in range(start[members[here]], start[members[here] + 1]):
                there = place[neighbor[entry]] - 1
                if there >= 0:
                    ends[count, 0], ends[count, 1], steps[count, 0] = here, there, clicks[entry]
                    totals[here] += clicks[entry]
                    totals[there] += clicks[entry]
                    count += 1
    for edge in range(count):
        steps[edge, 1] = steps[edge, 0] / totals[ends[edge, 1]]
        steps[edge, 0] /= totals[ends[edge, 0]]
    for node in members:
        place[node] = 0
    return ends[:count], steps[:count]


@kernel
def _propagate(
    edges: Edges, initial: Array, members: Array, queries: int, weights: Propagation
) -> Array:
    """Iterate Equations 3 and 4."""
    ends, steps = edges
    lambda_u, lambda_v = weights
    kept, scores, later = np.zeros(len(initial)), np.zeros(len(initial)), np.zeros(len(initial))
    for at in range(len(kept)):
        kept[at] = initial[at] * (1 - (lambda_u if members[at] < queries else lambda_v))
        scores[at] = initial[at]
    for _ in range(_MOST_ROUNDS):
        for at in range(len(kept)):
            later[at] = kept[at]
        for edge in range(len(ends)):
            later[ends[edge, 1]] += lambda_v * steps[edge, 0] * scores[ends[edge, 0]]
        for edge in range(len(ends)):
            later[ends[edge, 0]] += lambda_u * steps[edge, 1] * later[ends[edge, 1]]
        scores, later = later, scores
        if _has_converged(scores, later):
            break
    return scores


@inner
def _has_converged(scores: Array, before: Array) -> bool:
    for at in range(len(scores)):
        if abs(scores[at] - before[at]) > _TOLERANCE:
            return False
    return True


@kernel
def _edge_rows(ends: Array, steps: Array, size: int, incoming: Int) -> Rows:
    """Return each node's edges in node order, with the chances of its steps out, or else in."""
    start = np.zeros(size + 2, np.int64)
    for edge in range(len(ends)):
        start[ends[edge, 0] + 2] += 1
        start[ends[edge, 1] + 2] += 1
    start = np.cumsum(start)
    rows = Rows(start[:-1], np.empty(2 * len(ends), np.int32), np.empty(2 * len(ends)))
    # Edges come in query order, which sorts the documents' rows; those then sort the queries'.
    origin = np.empty(2 * len(ends), np.int64)
    for edge in range(len(ends)):
        at = start[ends[edge, 1] + 1]
        rows.node[at], rows.value[at], origin[at] = ends[edge, 0], steps[edge, 1 - incoming], edge
        start[ends[edge, 1] + 1] += 1
    for edge in origin[len(ends) :]:
        at = start[ends[edge, 0] + 1]
        rows.node[at], rows.value[at] = ends[edge, 1], steps[edge, incoming]
        start[ends[edge, 0] + 1] += 1
    return rows


@kernel
def _regularize(edges: Edges, initial: Array, mu: float, beta: float) -> Array:
    """Iterate Equations 12 and 16 on the graph of each node's nearest neighbours."""
    size = len(initial)
    steps = _edge_rows(edges[0], edges[1], size, np.int64(0))
    postings = Rows(steps.start, steps.node.copy(), steps.value.copy())
    sort_rows(postings, -postings.value, np.int64(HUB))
    target_rows = _edge_rows(edges[0], edges[1], size, np.int64(1))
    two_steps = Overlap(
        features=steps,
        postings=postings,
        target_rows=target_rows,
        nodes=size,
        size=initial,  # unused without a ratio, like the rest; Numba fills in no defaults
        is_ratio=False,
        own=0.0,
        other=0.0,
        shared=0.0,
        over_smaller=False,
        by_minimum=False,
    )
    nearest, weights = np.zeros((size, NEIGHBORS), np.int32), np.zeros((size, NEIGHBORS))
    totals, touched, scale = np.zeros(size), np.empty(size + 1, np.int32), np.zeros(size)
    for here in range(size):
        best, best_weights = nearest[here], weights[here]
        for entry in range(steps.start[here], steps.start[here + 1]):
            offer(best, best_weights, np.int64(steps.node[entry]), beta * steps.value[entry])
        offer_overlaps(two_steps, here, here, totals, touched, best, best_weights)
        row_sum = best_weights.sum()
        scale[here] = 1 / np.sqrt(row_sum) if row_sum else 0.0
    scores, later = initial.copy(), np.empty(size)
    for _ in range(_MOST_ROUNDS):
        for here in range(size):
            total = 0.0
            for slot in range(NEIGHBORS):
                there = nearest[here, slot]
                total += weights[here, slot] * scale[there] * scores[there]
            later[here] = initial[here] + mu * scale[here] * total
        scores, later = later, scores
        if _has_converged(scores, later):
            break
    return scores
