"""This engine plans PageSim: each node sends its PageRank along paths, as its feature.

What two nodes received is compared on sparse rows, or on dense arrays where features reach far.
"""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from scipy import sparse

from graphsim.engines import prices
from graphsim.engines.dense import dense_scorer
from graphsim.engines.overlap import fuzzy_jaccard_scorer
from graphsim.engines.paths import walk_counts
from graphsim.engines.plan import Plan, Scorer, blocks
from graphsim.engines.steps import pagerank
from graphsim.graph.matrices import Array, Matrix, degrees, row_shares, scaled, transposed
from graphsim.kernels import minima, paths
from graphsim.kernels.base import Rows
from graphsim.runtime.threads import in_order

_SENDERS_AT_ONCE = 64


def pagesim_plan(
    citations: Matrix, channels: list[tuple[Matrix, float]], radius: int, own_feature: bool
) -> Plan:
    """Plan PageSim. A channel is the links that features travel along, with a decay per hop."""
    receivers = [int(np.count_nonzero(degrees(transposed(links)))) for links, _ in channels]

    def features(shares: Matrix, rank: Array) -> Matrix:
        if own_feature:
            shares += sparse.eye_array(len(rank))
        return transposed(scaled(shares, rows=rank))

    def prepare() -> Scorer:
        rank = pagerank(citations)
        spread = [_arriving_shares(links, decay, radius) for links, decay in channels]
        # Taken off the list one by one, so that each is freed as soon as it is converted.
        if _Cost([degrees(shares) for shares in spread], receivers).is_dense:
            received = [_Received.of(spread.pop(0), rank, own_feature) for _ in channels]
            return dense_scorer(partial(_summed_similarities, received))
        return fuzzy_jaccard_scorer([features(spread.pop(0), rank) for _ in channels])

    walks = [np.sum(walk_counts(links, radius), axis=0) for links, _ in channels]
    # Walks only bound the reach, so `prepare` chooses the layout again from the real one.
    most = _Cost(list(map(np.minimum, walks, receivers)), receivers)
    seconds = prices.PATH_SECONDS * np.sum(walks) + most.seconds
    return Plan("exact", most.memory, seconds, prepare, "Lower --radius")


class _Cost:
    """This is the cost of comparing features, given how many nodes each reaches per channel."""

    def __init__(self, reached: list[Array], receivers: list[int]) -> None:
        entries = cells = by_index = by_arrays = 0.0
        for counts, columns in zip(reached, receivers, strict=True):
            lengths = 1.0 + counts
            entries += lengths.sum()
            cells += np.count_nonzero(counts) * columns
            by_index += prices.FEATURE_PAIR_SECONDS * float(lengths @ lengths)
            by_arrays += prices.FEATURE_CELL_SECONDS * lengths.sum() * columns
            by_arrays += prices.CELL_SECONDS * len(counts) ** 2
        sparse_bytes = prices.SPARSE_FEATURE_BYTES * entries
        dense_bytes = prices.CELL_BYTES * cells + prices.DENSE_FEATURE_BYTES * entries
        self.is_dense = by_arrays < by_index and dense_bytes <= sparse_bytes
        self.memory = dense_bytes if self.is_dense else sparse_bytes
        self.seconds = by_arrays if self.is_dense else by_index


def _arriving_shares(links: Matrix, decay: float, radius: int) -> Matrix:
    """Return the share of each row's feature that arrives at each other node."""
    size = links.shape[0]
    work = partial(paths.simple_path_sums, Rows.of(row_shares(links) * decay), radius=radius)
    parts = [
        Matrix((values, nodes, ends), shape=(len(ends) - 1, size))
        for ends, nodes, values in in_order(work, blocks(np.arange(size)))
    ]
    return sparse.vstack(parts, format="csr")


@dataclass(frozen=True)
class _Received:
    """This holds how much of each sender's feature each other node received."""

    senders: Array
    receivers: Array
    amounts: Array
    """There is a row for each sender and a column for each receiver."""
    sizes: Array
    """This is the sum of each node's features, with its own feature if that counts."""
    own_feature: bool

    @classmethod
    def of(cls, shares: Matrix, rank: Array, own_feature: bool) -> Self:
        """Build from the share of each row's rank that arrives at each column."""
        received = shares.T @ rank
        senders, receivers = np.flatnonzero(degrees(shares)), np.flatnonzero(received)
        amounts = np.empty((len(senders), len(receivers)))
        for low in range(0, len(senders), _SENDERS_AT_ONCE):
            part = slice(low, low + _SENDERS_AT_ONCE)
            some = senders[part]
            amounts[part] = rank[some, None] * shares[some][:, receivers].toarray()
        return cls(senders, receivers, amounts, received + own_feature * rank, own_feature)

    def similarities(self, sources: Array) -> Array:
        """Return Σ min ÷ Σ max between each source and every node."""
        shared = np.zeros((len(sources), len(self.sizes)))
        receiving, columns = _common_positions(sources, self.receivers)
        own = np.ascontiguousarray(self.amounts[:, columns].T)
        totals = np.zeros((len(own), len(self.receivers)))
        minima.add_minima(own, self.amounts, totals)
        shared[np.ix_(receiving, self.receivers)] = totals
        if self.own_feature:
            # Nobody gets more of a feature than its sender has, so what arrived is the minimum.
            sending, rows = _common_positions(sources, self.senders)
            shared[np.ix_(receiving, self.senders)] += own
            shared[np.ix_(sending, self.receivers)] += self.amounts[rows]
        either = self.sizes[sources, None] + self.sizes - shared
        ratios: Array = np.divide(shared, either, out=shared, where=shared > 0)
        return ratios


def _summed_similarities(channels: list[_Received], sources: Array) -> Array:
    scores: Array = np.sum([channel.similarities(sources) for channel in channels], axis=0)
    return scores


def _common_positions(nodes: Array, among: Array) -> tuple[Array, Array]:
    """Return the positions in `nodes` and in the sorted `among` of the nodes that both hold."""
    present = np.flatnonzero(np.isin(nodes, among))
    return present, np.searchsorted(among, nodes[present])
