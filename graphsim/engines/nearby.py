"""This engine plans the baseline measures that rank only the nodes within a radius."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from graphsim.engines import prices
from graphsim.engines.inverse import inversion_seconds, inverted
from graphsim.engines.paths import walk_counts, walking_memory
from graphsim.engines.plan import Plan, Scorer, kernel_scorer
from graphsim.graph.graph import View
from graphsim.graph.matrices import Array, Matrix, degrees, inverse, per_entry, with_values
from graphsim.graph.top_k import TopK
from graphsim.kernels import heap, vectors, vicinity
from graphsim.kernels.base import Rows
from graphsim.runtime import machine

PairScores = Callable[[Array, Array], Array]

_PAIRS_AT_ONCE = 1_000_000
_DIGITS = 9  # an inverse's later digits depend on BLAS's threads, and must not reorder ties


@dataclass(frozen=True)
class _Ranker:
    """This scorer finds the nodes within a radius of each source, and scores those pairs."""

    steps: Matrix
    """A step goes to a neighbour, or stays in place."""
    reach: Array
    radius: int
    pair_scores: PairScores

    def __call__(self, lists: TopK) -> None:
        part = np.cumsum(self.reach[lists.sources]) // _PAIRS_AT_ONCE
        starts = [0, *np.flatnonzero(np.diff(part)) + 1]
        for low, high in zip(starts, [*starts[1:], len(part)], strict=True):
            self._rank(lists[low:high])

    def _rank(self, lists: TopK) -> None:
        near = self.steps[lists.sources]
        for _ in range(self.radius - 1):
            near = near @ self.steps
        near = near[:, : len(self.reach)]
        scores = self.pair_scores(per_entry(near, lists.sources), near.indices)
        rows = Rows.of(with_values(near, scores))
        heap.select_entries(rows, lists.sources, lists.targets, lists.scores)


def _most_reached(links: Matrix, radius: int) -> Array:
    """Return an upper bound on the nodes within a radius of each node, itself included."""
    bound: Array = np.minimum(1 + np.sum(walk_counts(links, radius), axis=0), links.shape[0])
    return bound


def _plan(
    view: View, radius: int, prepare_scores: Callable[[], PairScores], pair_seconds: float = 0
) -> Plan:
    links = view.adjacency()
    reach = _most_reached(links, radius)[: view.size]

    def prepare() -> Scorer:
        steps = Matrix(links + sparse.eye_array(links.shape[0]), dtype=bool)
        return _Ranker(steps, reach, radius, prepare_scores())

    held_pairs = min(reach.sum(), machine.threads() * _PAIRS_AT_ONCE)
    memory = walking_memory(links) + prices.NEARBY_PAIR_BYTES * held_pairs
    seconds = (prices.NEARBY_PAIR_SECONDS + pair_seconds) * reach.sum()
    return Plan("exact", memory, seconds, prepare, "Lower --radius")


def degree_product_plan(view: View, radius: int) -> Plan:
    return _plan(view, radius, lambda: partial(_products, degrees(view.links).astype(float)))


def _products(values: Array, sources: Array, targets: Array) -> Array:
    products: Array = values[sources] * values[targets]
    return products


def distance_plan(view: View, radius: int, rows: Matrix, power: float) -> Plan:
    # A row is in about as many pairs as it has entries.
    lengths = degrees(rows)
    pair_seconds = prices.DISTANCE_ENTRY_SECONDS * 2 * np.average(lengths, weights=lengths)
    return _plan(view, radius, lambda: partial(_closeness, Rows.of(rows), power), pair_seconds)


def _closeness(rows: Rows, power: float, sources: Array, targets: Array) -> Array:
    pairs = (np.require(nodes, np.int32, ["C", "W"]) for nodes in (sources, targets))
    closeness: Array = 1 / (1 + vectors.distances(rows, power, *pairs))
    return closeness


def commute_plan(view: View, radius: int, normalized: bool) -> Plan:
    plan = _plan(view, radius, lambda: _CommuteTimes.of(view.adjacency(), normalized))
    size = sum(view.links.shape) if view.two_sided else view.size
    memory = plan.memory + prices.CELL_BYTES * size**2
    return replace(
        plan, memory=memory, seconds=plan.seconds + inversion_seconds(size), advice=Plan.advice
    )


@dataclass(frozen=True)
class _CommuteTimes:
    """The hitting time is H(a, b) = (Gd)[a] − (Gd)[b] + volume × (G[b, b] − G[a, b]).

    d holds the degrees. G inverts the Laplacian, with one node of each component grounded.
    """

    green: Array
    potential: Array
    component_volume: Array
    end_weight: Array

    @classmethod
    def of(cls, links: Matrix, normalized: bool) -> "_CommuteTimes":
        degree = degrees(links).astype(float)
        _, component = connected_components(links, directed=False)
        diagonal = degree.copy()
        diagonal[np.unique(component, return_index=True)[1]] += 1
        green = inverted((sparse.diags_array(diagonal) - links).toarray(order="C"))
        volume = np.bincount(component, degree)[component]
        weight = degree * inverse(volume) if normalized else np.ones(len(degree))
        return cls(green, green @ degree, volume, weight)

    def __call__(self, sources: Array, targets: Array) -> Array:
        scores = inverse(self._hitting(sources, targets) + self._hitting(targets, sources))
        scale = 10 ** (_DIGITS - np.ceil(np.log10(np.where(scores > 0, scores, 1))))
        rounded: Array = np.rint(scores * scale) / scale
        return rounded

    def _hitting(self, starts: Array, ends: Array) -> Array:
        drop = self.green[ends, ends] - self.green[starts, ends]
        steps = self.potential[starts] - self.potential[ends] + self.component_volume[ends] * drop
        weighed: Array = steps * self.end_weight[ends]
        return weighed


def flow_plan(view: View, radius: int, max_nodes: int) -> Plan:
    links = view.adjacency()
    nodes, edges, search_seconds = _sizes(links, view.size, radius, max_nodes)

    def prepare() -> Scorer:
        search = vicinity.Search(Rows.of(links), radius, max_nodes)
        return kernel_scorer(vicinity.disjoint_paths, search, view.size)

    memory = walking_memory(links) + machine.threads() * max_nodes**2
    seconds = search_seconds + prices.FLOW_EDGE_SECONDS * float(nodes @ edges)
    return Plan("exact", memory, seconds, prepare, "Lower --max-nodes")


def authority_plan(view: View, radius: int, max_nodes: int, rounds: int) -> Plan:
    _, edges, search_seconds = _sizes(view.links, view.size, radius, max_nodes)

    def prepare() -> Scorer:
        search = vicinity.Search(Rows.of(view.links), radius, max_nodes)
        return kernel_scorer(vicinity.authorities, search, Rows.of(view.along("out").links), rounds)

    seconds = search_seconds + prices.HITS_EDGE_SECONDS * rounds * edges.sum()
    return Plan("exact", 2 * walking_memory(view.links), seconds, prepare, "Lower --max-nodes")


def _sizes(links: Matrix, compared: int, radius: int, max_nodes: int) -> tuple[Array, Array, float]:
    """Estimate each vicinity's nodes and edges, and the seconds to find all vicinities."""
    nodes = np.minimum(_most_reached(links, radius)[:compared], max_nodes)
    member_degree = np.average(degrees(links), weights=degrees(links))
    edges = nodes * np.minimum(nodes, np.sqrt(member_degree))
    return nodes, edges, float(prices.VICINITY_EDGE_SECONDS * member_degree * nodes.sum())
