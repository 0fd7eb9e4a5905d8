"""This fast engine for SimRank prepares the walk kernel's graph and calibrates its diagonal."""

import math
from functools import partial

import numpy as np

from graphsim.engines import prices
from graphsim.engines.plan import Plan, Scorer, blocks, score_block
from graphsim.graph.matrices import Array, Matrix, degrees, inverse, per_entry, transposed
from graphsim.graph.top_k import TopK
from graphsim.kernels import walk
from graphsim.kernels.base import Rows, heaviest_first, sort_rows
from graphsim.kernels.walk import WalkGraph
from graphsim.runtime import progress
from graphsim.runtime.threads import in_order

CALIBRATION_ROUNDS = 3
CALIBRATION_THRESHOLD = 0.01  # chances to meet are squares and fade fast, so patches can be small
FADE = 0.8  # each link keeps this share of a node's closeness to the source
TAIL = 0.1  # walks stop once the decay is down to this; the rest is summed as a geometric series


def walk_plan(own: Matrix, other: Matrix, evidence: Array, threshold: float) -> Plan:
    """Plan the walks. `own` steps from the compared nodes and `other` back, each times √decay."""

    def prepare() -> Scorer:
        last_twins = _last_twins(own, other)
        decay = math.prod(float(steps.sum(axis=1).max(initial=0.1)) for steps in (own, other)) ** 2
        trips = min(max(math.ceil(math.log(TAIL) / math.log(decay)), 2), 50)
        graph = _walk_graph(own, other, trips)
        _calibrate(graph, own, other)
        by_walks = partial(_score, graph, threshold, evidence)
        return partial(_score_twins_once, by_walks, last_twins)

    nodes, edges = sum(own.shape), own.nnz + other.nnz
    memory = prices.WALK_NODE_BYTES * nodes + prices.WALK_EDGE_BYTES * edges
    return Plan("fast", memory, prices.WALK_SECONDS / threshold * own.shape[0], prepare)


def _score(graph: WalkGraph, threshold: float, evidence: Array, lists: TopK) -> None:
    start = graph.forward.start
    degree = start[lists.sources + 1] - start[lists.sources]
    # Scores shrink as a source's degree grows, and longer lists reach further out.
    thresholds = threshold / np.sqrt(np.maximum(degree, 1) * max(lists.scores.shape[1] / 10, 1))
    walk.top_k(graph, lists.sources, thresholds, evidence, lists.targets, lists.scores)


def _last_twins(own: Matrix, other: Matrix) -> Array:
    """Return each node's last twin, or -1. Twins are leaves that have the same neighbour."""
    links = Matrix(own + transposed(other))
    leaves = np.flatnonzero((degrees(links) == 1) & (degrees(own) == 1))
    neighbors = own.indices[own.indptr[leaves]]
    last = np.full(own.shape[1], -1, np.int32)
    np.maximum.at(last, neighbors, leaves.astype(np.int32))
    twins = np.full(own.shape[0], -1, np.int32)
    twins[leaves] = np.where(np.bincount(neighbors)[neighbors] > 1, last[neighbors], -1)
    return twins


def _score_twins_once(scorer: Scorer, last_twins: Array, lists: TopK) -> None:
    """Score only the last twin. The others copy its list, swapping themselves for that twin."""
    k, last = lists.scores.shape[1], last_twins[lists.sources]
    single, twin = np.flatnonzero(last < 0), np.flatnonzero(last >= 0)
    walked = score_block(scorer, k, lists.sources[single])
    lists.targets[single], lists.scores[single] = walked.targets, walked.scores
    distinct, group = np.unique(last[twin], return_inverse=True)
    shared = score_block(scorer, k + 1, distinct)[group]
    is_itself = shared.targets == lists.sources[twin, None]
    targets = np.where(is_itself, last[twin, None], shared.targets)
    best = np.lexsort((targets, -shared.scores))[:, :k]
    lists.targets[twin] = np.take_along_axis(targets, best, axis=1)
    lists.scores[twin] = np.take_along_axis(shared.scores, best, axis=1)


def _walk_graph(own: Matrix, other: Matrix, trips: int) -> WalkGraph:
    links = _links(own, other)
    out, back, degree = links.data.real, links.data.imag, degrees(links)
    returning = _row_sums(links, out * back)
    diagonal = _first_diagonal(links, returning)
    closeness = _closeness(links, (degree > 1)[links.indices])
    is_upward = _is_upward(links, own.shape[0])
    upward, upward_back = _selected(links, is_upward, out), back[is_upward]
    del links, out, back, is_upward  # this is where a refresh needs the most memory
    postings, leaf_counts = _postings(own)
    return WalkGraph(
        left=own.shape[0],
        trips=trips,
        forward=Rows.of(own),
        postings=postings,
        leaf_counts=leaf_counts,
        closeness=closeness,
        upward=upward,
        upward_back=upward_back,
        returning=returning,
        diagonal=diagonal,
        meeting=np.zeros(len(degree)),
    )


def _links(own: Matrix, other: Matrix) -> Matrix:
    """Return both sides' links, each a complex number: the step out + i × the step back."""
    left_links = Matrix(own + 1j * transposed(other))
    right_links = transposed(left_links)
    np.conjugate(right_links.data, out=right_links.data)
    right_links.data *= 1j
    return Matrix(
        (
            np.concatenate([left_links.data, right_links.data]),
            np.concatenate([left_links.indices + own.shape[0], right_links.indices]),
            np.concatenate([left_links.indptr, right_links.indptr[1:] + left_links.nnz]),
        ),
        shape=(sum(own.shape),) * 2,
    )


def _first_diagonal(links: Matrix, returning: Array) -> Array:
    out, back = links.data.real, links.data.imag
    alone = 1 - _row_sums(links, out**2)
    meet_at_home = returning**2 - _row_sums(links, (out * back) ** 2)
    return np.asarray(np.maximum(alone - 1.4 * np.maximum(meet_at_home, 0), alone / 10))


def _is_upward(links: Matrix, left: int) -> Array:
    degree = degrees(links)
    neighbor_degree, own_degree = degree[links.indices], per_entry(links, degree)
    is_tie = neighbor_degree == own_degree
    return np.asarray((neighbor_degree > own_degree) | (is_tie & (links.indices >= left)))


def _row_sums(links: Matrix, values: Array) -> Array:
    sums: Array = Matrix((values, links.indices, links.indptr), shape=links.shape).sum(axis=1)
    return sums


def _selected(links: Matrix, wanted: Array, values: Array) -> Rows:
    start = np.searchsorted(np.flatnonzero(wanted), links.indptr)
    return Rows(start, links.indices[wanted].astype(np.int32, copy=False), values[wanted])


def _closeness(links: Matrix, beyond_leaves: Array) -> Rows:
    closeness = links.data.real.copy()
    # Where a link only points here, its far end still matters: other walkers arrive along it.
    inbound = closeness == 0
    if inbound.any():
        closeness += inbound * per_entry(links, inverse(_row_sums(links, inbound * 1.0))) / 2
    closeness *= beyond_leaves
    closeness *= per_entry(links, FADE * inverse(_row_sums(links, closeness)))
    return heaviest_first(_selected(links, beyond_leaves, closeness))


def _postings(own: Matrix) -> tuple[Rows, Array]:
    by_neighbor = transposed(own)
    postings = Rows.of(by_neighbor)
    is_leaf = (degrees(own) == 1)[postings.node]
    leaf_counts = _row_sums(by_neighbor, is_leaf * 1.0).astype(np.int32)
    sort_rows(postings, np.where(is_leaf, -2.0, -postings.value), 1)
    return postings, leaf_counts


def _calibrate(graph: WalkGraph, own: Matrix, other: Matrix) -> None:
    """Scale the diagonal until each node scores 1 against itself. A leaf's is already exact."""
    left, diagonal = graph.left, graph.diagonal
    unknown = np.flatnonzero(np.concatenate([degrees(own), degrees(other)]) > 1)

    def update_meeting() -> None:
        graph.meeting[:left] = diagonal[:left] + own.power(2) @ diagonal[left:]
        graph.meeting[left:] = diagonal[left:] + other.power(2) @ diagonal[:left]

    update_meeting()
    self_scores = partial(walk.self_scores, graph, threshold=CALIBRATION_THRESHOLD)
    with progress.step("Calibrating", CALIBRATION_ROUNDS * len(unknown)) as advance:
        for _ in range(CALIBRATION_ROUNDS if len(unknown) else 0):
            scores = []
            for block in in_order(self_scores, blocks(unknown)):
                scores.append(block)
                advance(len(block))
            diagonal[unknown] /= np.concatenate(scores)
            update_meeting()
