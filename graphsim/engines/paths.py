"""Plans for measures that sum over paths or walks, and the local PageRank behind partitions."""

from functools import partial

import numpy as np
from scipy import sparse

from graphsim.engines import prices
from graphsim.engines.dense_features import Received, received_scorer
from graphsim.engines.overlap import fuzzy_jaccard_scorer
from graphsim.engines.plan import Plan, Scorer, blocks, kernel_scorer
from graphsim.engines.steps import pagerank
from graphsim.graph.matrices import Array, Matrix, degrees, row_shares, scaled, transposed
from graphsim.kernels import paths
from graphsim.kernels.base import Rows
from graphsim.runtime.threads import in_order


def _walk_counts(links: Matrix, length: int) -> list[Array]:
    counts = [np.ones(links.shape[0])]
    for _ in range(length):
        counts.append(np.minimum(links @ counts[-1], 1e30))
    return counts[1:]


def most_reached(links: Matrix, radius: int) -> Array:
    """For each node, a bound on the nodes within a radius, itself among them."""
    bound: Array = np.minimum(1 + np.sum(_walk_counts(links, radius), axis=0), links.shape[0])
    return bound


def pagesim_plan(
    citations: Matrix, channels: list[tuple[Matrix, float]], radius: int, own_feature: bool
) -> Plan:
    """Each channel is the links that features travel along, and their decay at each hop."""

    receivers = [int(np.count_nonzero(degrees(transposed(links)))) for links, _ in channels]

    def features(shares: Matrix, rank: Array) -> Matrix:
        if own_feature:
            shares += sparse.eye_array(len(rank))
        return transposed(scaled(shares, rows=rank))

    def prepare() -> Scorer:
        rank = pagerank(citations)
        spread = [_arriving_shares(links, decay, radius) for links, decay in channels]
        # Taken off the list one by one, so that each is freed as soon as it is converted.
        if _Reach([degrees(shares) for shares in spread], receivers).is_dense:
            received = [Received.of(spread.pop(0), rank, own_feature) for _ in channels]
            return received_scorer(received)
        return fuzzy_jaccard_scorer([features(spread.pop(0), rank) for _ in channels])

    walks = [np.sum(_walk_counts(links, radius), axis=0) for links, _ in channels]
    # Walks only bound the reach, so `prepare` chooses the layout again from the real one.
    most = _Reach(list(map(np.minimum, walks, receivers)), receivers)
    seconds = prices.PATH_SECONDS * np.sum(walks) + most.seconds
    return Plan("exact", most.memory, seconds, prepare, "Lower --radius")


class _Reach:
    """What comparing the features costs, from how many nodes each one reaches in each channel."""

    def __init__(self, reached: list[Array], receivers: list[int]) -> None:
        entries = cells = by_index = by_arrays = 0.0
        for counts, columns in zip(reached, receivers, strict=True):
            holders = 1.0 + counts
            entries += holders.sum()
            cells += np.count_nonzero(counts) * columns
            by_index += prices.FEATURE_PAIR_SECONDS * float(holders @ holders)
            by_arrays += prices.FEATURE_CELL_SECONDS * holders.sum() * columns
            by_arrays += prices.CELL_SECONDS * len(counts) ** 2
        sparse_bytes = prices.SPARSE_FEATURE_BYTES * entries
        dense_bytes = prices.CELL_BYTES * cells + prices.DENSE_FEATURE_BYTES * entries
        self.is_dense = by_arrays < by_index and dense_bytes <= sparse_bytes
        self.memory = dense_bytes if self.is_dense else sparse_bytes
        self.seconds = by_arrays if self.is_dense else by_index


def _arriving_shares(links: Matrix, decay: float, radius: int) -> Matrix:
    """The share of each row's feature that arrives at each other node."""
    size = links.shape[0]
    work = partial(paths.simple_path_sums, Rows.of(row_shares(links) * decay), radius=radius)
    parts = [
        Matrix((values, nodes, ends), shape=(len(ends) - 1, size))
        for ends, nodes, values in in_order(work, blocks(np.arange(size)))
    ]
    return sparse.vstack(parts, format="csr")


def walking_memory(links: Matrix) -> float:
    return float(prices.LINK_BYTES * links.nnz + prices.SCRATCH_NODE_BYTES * links.shape[0])


def katz_plan(links: Matrix, compared: int, beta: float, length: int) -> Plan:
    work = sum(np.minimum(c[:compared], links.nnz).sum() for c in _walk_counts(links, length))

    def prepare() -> Scorer:
        return kernel_scorer(paths.walk_sums, Rows.of(links * beta), length, compared)

    seconds = prices.KATZ_STEP_SECONDS * work
    return Plan("exact", walking_memory(links), seconds, prepare, "Lower --length")


def low_conductance_set(links: Matrix, seeds: Array, most: int) -> tuple[Array, float]:
    """Sweep the seeds' local PageRank for the best cut of between most / 2 and most nodes."""
    size, degree = links.shape[0], degrees(links)
    visits, touched = np.zeros(size), np.empty(size, np.int32)
    queue, seeds = np.empty(2 * size, np.int32), np.unique(seeds).astype(np.int32)
    threshold = len(seeds) / (50 * most * max(degree.mean(), 1))
    count = paths.push(
        Rows.of(links), seeds, 0.95, threshold, visits, np.zeros(size), touched, queue
    )
    reached = np.sort(touched[:count])
    closeness = visits / np.maximum(degree, 1)
    closeness[seeds] = np.inf
    order = reached[np.argsort(-closeness[reached], kind="stable")][: max(most, len(seeds))]
    volume = np.cumsum(degree[order])
    cut = volume - 2 * np.cumsum(sparse.tril(links[order][:, order]).sum(axis=1))
    smaller_side = np.minimum(volume, links.nnz - volume)
    conductance = np.where(smaller_side > 0, cut / np.maximum(smaller_side, 1), 1.0)
    least = max(min(most, len(order)) // 2, len(seeds)) - 1
    best = least + int(np.argmin(conductance[least:]))
    return order[: best + 1], float(conductance[best])
