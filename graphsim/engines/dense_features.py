"""PageSim's comparison on dense arrays, for graphs where most senders reach most receivers."""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from graphsim.engines.dense import dense_scorer
from graphsim.engines.plan import Scorer
from graphsim.graph.matrices import Array, Matrix, degrees
from graphsim.kernels import minima

_SENDERS_AT_ONCE = 64


@dataclass(frozen=True)
class Received:
    """How much of each sender's feature each receiver got. A node's own feature is not in here."""

    senders: Array
    receivers: Array
    amounts: Array
    """A row for each sender and a column for each receiver."""
    sizes: Array
    """Of every node's features in all, its own among them if that counts."""
    own_feature: bool

    @classmethod
    def of(cls, shares: Matrix, rank: Array, own_feature: bool) -> Self:
        """From the share of each row's rank that arrives at each column."""
        received = shares.T @ rank
        senders, receivers = np.flatnonzero(degrees(shares)), np.flatnonzero(received)
        amounts = np.empty((len(senders), len(receivers)))
        for low in range(0, len(senders), _SENDERS_AT_ONCE):
            part = slice(low, low + _SENDERS_AT_ONCE)
            some = senders[part]
            amounts[part] = rank[some, None] * shares[some][:, receivers].toarray()
        return cls(senders, receivers, amounts, received + own_feature * rank, own_feature)

    def similarities(self, sources: Array) -> Array:
        """Σ min ÷ Σ max between each source and every node."""
        shared = np.zeros((len(sources), len(self.sizes)))
        receiving, columns = _found(sources, self.receivers)
        own = np.ascontiguousarray(self.amounts[:, columns].T)
        totals = np.zeros((len(own), len(self.receivers)))
        minima.add_minima(own, self.amounts, totals)
        shared[np.ix_(receiving, self.receivers)] = totals
        if self.own_feature:
            # Nobody gets more of a feature than its sender has, so what arrived is the minimum.
            sending, rows = _found(sources, self.senders)
            shared[np.ix_(receiving, self.senders)] += own
            shared[np.ix_(sending, self.receivers)] += self.amounts[rows]
        either = self.sizes[sources, None] + self.sizes - shared
        ratios: Array = np.divide(shared, either, out=shared, where=shared > 0)
        return ratios


def received_scorer(channels: list[Received]) -> Scorer:
    return dense_scorer(partial(_summed_similarities, channels))


def _summed_similarities(channels: list[Received], sources: Array) -> Array:
    scores: Array = np.sum([channel.similarities(sources) for channel in channels], axis=0)
    return scores


def _found(nodes: Array, among: Array) -> tuple[Array, Array]:
    """The places of the nodes that are in a sorted array, and their places in that."""
    present = np.flatnonzero(np.isin(nodes, among))
    return present, np.searchsorted(among, nodes[present])
