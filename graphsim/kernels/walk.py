"""These kernels estimate SimRank by walks, a source at a time, in memory linear in the edges.

With the decay folded into the steps P, SimRank is S = Σ Pᵗ D (Pᵗ)ᵀ for a diagonal D. A source's
row is a walk forward and the same walk back. Both run unpruned on a patch, which is a small
subgraph around the source. A step that leaves the patch is not simply lost: its chance of coming
straight back, and of meeting the other walker out there, is known from per-node totals. That is
exact for leaves and keeps the mass that hubs would otherwise leak.

The graph is always two-sided here: nodes below `left` are compared, the rest are neighbours.
"""

from typing import NamedTuple

import numpy as np

from graphsim.kernels.base import Array, Flag, Int, Rows, inner, kernel
from graphsim.kernels.heap import SLACK, offer, sort_heap

PATCH_GROWTH = 2000
"""A patch holds the source, its neighbours, and at most this many more nodes."""
_SCAN = 300  # candidates read from one neighbour's list, beyond the list's length
_FADED = 3e-3  # a walk ends when its squared mass has fallen to this share of the first step's
_MOST_LINKS = 1_000_000
_SEEN = -1


class WalkGraph(NamedTuple):
    left: int
    trips: int
    """A walk makes at most this many round trips between the sides."""
    forward: Rows
    """These are each compared node's steps to its neighbours."""
    postings: Rows
    """This transposes `forward`: first nodes with no other neighbour, then by falling weight."""
    leaf_counts: Array
    closeness: Rows
    """Patches grow along these links, which leave out leaves and put the closest node first."""
    upward: Rows
    """Each link is here once, at its end of lower degree, so a patch never reads a hub's links."""
    upward_back: Array
    returning: Array
    """This is each node's weight of stepping away and straight back."""
    diagonal: Array
    meeting: Array
    """This is each node's diagonal plus that of two walkers taking the same next step."""


class Patch(NamedTuple):
    place: Array
    """This is each node's number in the patch, from 1, and 0 for the nodes outside."""
    nodes: Array
    mass: Array
    ends: Array
    steps: Array
    """Each link has its left and right end, and the weight of the step from either end."""
    returning: Array
    meeting: Array
    walk: Array
    """Each round trip has the walk on the left nodes and, a step later, on the right nodes."""


@kernel
def _new_patch(graph: WalkGraph, sources: Array) -> Patch:
    start = graph.closeness.start
    size = PATCH_GROWTH
    for source in sources:
        size = max(size, PATCH_GROWTH + start[source + 1] - start[source])
    links = min(len(graph.upward_back), _MOST_LINKS)
    return Patch(
        np.zeros(len(graph.diagonal), np.int32),
        np.empty(size, np.int32),
        np.empty(size),
        np.empty((links, 2), np.uint32),
        np.empty((links, 2)),
        np.empty(size),
        np.empty(size),
        np.empty((graph.trips + 1, size)),
    )


@inner
def _grow(graph: WalkGraph, patch: Patch, source: Int, threshold: float, whole_row: Flag) -> int:
    """Choose the patch, breadth first while a node's share of the source stays over a threshold."""
    place, nodes, mass = patch.place, patch.nodes, patch.mass
    start, node, closeness = graph.closeness
    nodes[1], mass[1], place[source] = source, 1.0, 1
    size, expanded = 2, 1
    limit = PATCH_GROWTH + start[source + 1] - start[source]
    while expanded < size:
        here = nodes[expanded]
        share = mass[expanded]
        for entry in range(start[here], start[here + 1]):
            passed = share * closeness[entry]
            if passed < threshold and not (whole_row and expanded == 1):
                break
            there = node[entry]
            if place[there]:
                mass[place[there]] += passed
            elif size < limit:
                nodes[size], mass[size], place[there] = there, passed, size
                size += 1
        expanded += 1
    return size


@inner
def _connect(graph: WalkGraph, patch: Patch, size: int) -> int:
    """Find the patch's links, and leave in its totals only what happens outside it."""
    place, nodes, ends, steps = patch.place, patch.nodes, patch.ends, patch.steps
    returning, meeting = patch.returning, patch.meeting
    start, node, weight = graph.upward
    for here in range(1, size):
        returning[here], meeting[here] = graph.returning[nodes[here]], graph.meeting[nodes[here]]
    links = 0
    for here in range(1, size):
        low = nodes[here]
        side = 0 if (low < graph.left) == (nodes[1] < graph.left) else 1
        for entry in range(start[low], start[low + 1]):
            there = place[node[entry]]
            if there and links < len(ends):
                out, back = weight[entry], graph.upward_back[entry]
                ends[links, side], ends[links, 1 - side] = here, there
                steps[links, side], steps[links, 1 - side] = out, back
                returning[here] -= out * back
                returning[there] -= out * back
                meeting[here] -= out * out * graph.diagonal[node[entry]]
                meeting[there] -= back * back * graph.diagonal[low]
                links += 1
    for here in range(1, size):
        if returning[here] < 1e-14:  # rounding must not invent a step
            returning[here] = 0.0
    return links


@inner
def _walk_forward(patch: Patch, size: int, links: int) -> tuple[int, float, float]:
    """Return the last round trip, a factor that stands for all later ones, and S(s, s)."""
    ends, steps, returning, meeting = patch.ends, patch.steps, patch.returning, patch.meeting
    now = patch.walk[0]
    for here in range(size):
        now[here] = 0.0
    now[1] = 1.0
    total = first = before = met = 0.0
    trip = 0
    while True:
        for link in range(links):
            now[ends[link, 1]] += now[ends[link, 0]] * steps[link, 0]
        before, met = met, 0.0
        for here in range(1, size):
            met += now[here] * now[here] * meeting[here]
        total += met
        if trip == 1:
            first = met
        if trip == len(patch.walk) - 1 or (trip >= 1 and met <= first * _FADED):
            break
        trip += 1
        earlier, now = now, patch.walk[trip]
        for here in range(1, size):
            now[here] = earlier[here] * returning[here]
        for link in range(links):
            now[ends[link, 0]] += earlier[ends[link, 1]] * steps[link, 1]
    rest = 1 / (1 - min(met / before, 0.95)) if met > 0 else 1.0
    return trip, rest, total + met * (rest - 1)


@inner
def _walk_back(patch: Patch, size: int, links: int, last: int, rest: float) -> None:
    """Overwrite the walk, from its end, with each node's score against it."""
    ends, steps, returning, meeting = patch.ends, patch.steps, patch.returning, patch.meeting
    for trip in range(last, -1, -1):
        now = patch.walk[trip]
        if trip == last:
            for here in range(1, size):
                now[here] *= meeting[here] * rest
        else:
            later = patch.walk[trip + 1]
            for here in range(1, size):
                now[here] = now[here] * meeting[here] + later[here] * returning[here]
            for link in range(links):
                now[ends[link, 1]] += later[ends[link, 0]] * steps[link, 1]
        for link in range(links):
            now[ends[link, 0]] += now[ends[link, 1]] * steps[link, 0]


@inner
def _clear(patch: Patch, size: int) -> None:
    for here in range(1, size):
        patch.place[patch.nodes[here]] = 0


@kernel
def self_scores(graph: WalkGraph, sources: Array, threshold: float) -> Array:
    """Return S(v, v) under the current diagonal. The correct diagonal makes each of them 1."""
    patch = _new_patch(graph, sources)
    scores = np.empty(len(sources))
    for row in range(len(sources)):
        size = _grow(graph, patch, np.int64(sources[row]), threshold, whole_row=np.bool_(False))
        scores[row] = _walk_forward(patch, size, _connect(graph, patch, size))[2]
        _clear(patch, size)
    return scores


@inner
def _score_outside(graph: WalkGraph, patch: Patch, node: Int, evidence: Array) -> float:
    """Score a node that lies outside the patch, by its neighbours within."""
    start, neighbor, weight = graph.forward
    now = later = 0.0
    shared = 0
    for entry in range(start[node], start[node + 1]):
        there = patch.place[graph.left + neighbor[entry]]
        if there:
            now += weight[entry] * patch.walk[0, there]
            later += weight[entry] * patch.walk[1, there]
            shared += patch.mass[there] < 0
    now += graph.returning[node] * later
    return float(now * evidence[min(shared, len(evidence) - 1)])


@inner
def _rank(
    graph: WalkGraph,
    patch: Patch,
    size: int,
    links: int,
    evidence: Array,
    seen: Array,
    targets: Array,
    scores: Array,
) -> None:
    """Fill the list from the patch, then from the nodes next to it that could still get in."""
    place, nodes, score, left = patch.place, patch.nodes, patch.walk[0], graph.left
    most = len(evidence) - 1
    # From here on `mass` is -1 on the source's neighbours, and counts them on left nodes.
    shared = patch.mass
    for here in range(1, size):
        shared[here] = 0.0
    direct = 0
    for entry in range(graph.forward.start[nodes[1]], graph.forward.start[nodes[1] + 1]):
        there = place[left + graph.forward.node[entry]]
        if there:
            shared[there] = -1.0
            direct += 1
    for link in range(links):
        if shared[patch.ends[link, 1]] < 0 and patch.steps[link, 0] > 0:
            shared[patch.ends[link, 0]] += 1
    best = second = 0.0
    for here in range(2, size):
        if nodes[here] < left:
            weighed = score[here] * evidence[min(int(shared[here]), most)]
            offer(targets, scores, np.int64(nodes[here]), weighed)
        else:
            best, second = max(best, score[here]), max(second, min(best, score[here]))

    start, holder, weight = graph.postings
    count = 0
    for here in range(2, size):
        if nodes[here] < left:
            continue
        neighbor = nodes[here] - left
        low, leaves = start[neighbor], graph.leaf_counts[neighbor]
        alone = score[here] * evidence[1 if shared[here] < 0 else 0]
        for entry in range(low, low + leaves):
            node = np.int64(holder[entry])
            if not place[node] and not offer(targets, scores, node, alone * weight[entry]):
                break  # the rest score the same and have larger keys
    for here in range(2, size):
        if nodes[here] < left:
            continue
        neighbor = nodes[here] - left
        # A node is looked for under its best neighbour, so the others are at most as good.
        others = min(score[here], second)
        factor = max(evidence[min(direct, most)], evidence[0])
        low = start[neighbor] + graph.leaf_counts[neighbor]
        for entry in range(low, min(start[neighbor + 1], low + _SCAN + len(scores))):
            bound = weight[entry] * (score[here] - others) + others
            if bound * factor < scores[0] * SLACK:
                break
            node = np.int64(holder[entry])
            if not place[node] and count < len(seen):
                place[node], seen[count] = _SEEN, node
                count += 1
                offer(targets, scores, node, _score_outside(graph, patch, node, evidence))
    for node in seen[:count]:
        place[node] = 0
    sort_heap(targets, scores)


@kernel
def top_k(
    graph: WalkGraph, sources: Array, cutoffs: Array, evidence: Array, targets: Array, scores: Array
) -> None:
    """Fill each source's list. `evidence[n]` multiplies the score at n shared neighbours."""
    patch = _new_patch(graph, sources)
    seen = np.empty(min(graph.left, 100_000), np.int32)
    whole_row = np.bool_(True)
    for row in range(len(sources)):
        size = _grow(graph, patch, np.int64(sources[row]), cutoffs[row], whole_row)
        links = _connect(graph, patch, size)
        last, rest, _ = _walk_forward(patch, size, links)
        _walk_back(patch, size, links, last, rest)
        _rank(graph, patch, size, links, evidence, seen, targets[row], scores[row])
        _clear(patch, size)
