"""Plans for measures that sum over paths or walks, and the local PageRank behind partitions."""

from functools import partial

import numpy as np
from scipy import sparse

from graphsim.engines.overlap import fuzzy_jaccard_scorer
from graphsim.engines.plan import Plan, Scorer, blocks, in_order, kernel_scorer
from graphsim.engines.steps import pagerank
from graphsim.graph import Array, Matrix, degrees, row_shares, scaled, transposed
from graphsim.kernels import paths
from graphsim.kernels.base import Rows


def _walk_counts(links: Matrix, length: int) -> list[Array]:
    counts = [np.ones(links.shape[0])]
    for _ in range(length):
        counts.append(np.minimum(links @ counts[-1], 1e30))
    return counts[1:]


def pagesim_plan(
    citations: Matrix, channels: list[tuple[Matrix, float]], radius: int, own_feature: bool
) -> Plan:
    """Each channel is the links that features travel along, and their decay at each hop."""

    def features(links: Matrix, decay: float, rank: Array) -> Matrix:
        work = partial(paths.simple_path_sums, Rows.of(row_shares(links) * decay), radius=radius)
        parts = [
            Matrix((values, nodes, ends), shape=(len(ends) - 1, len(rank)))
            for ends, nodes, values in in_order(work, blocks(np.arange(len(rank))))
        ]
        spread = sparse.vstack(parts, format="csr")
        if own_feature:
            spread += sparse.eye_array(len(rank))
        return transposed(scaled(spread, rows=rank))

    def prepare() -> Scorer:
        rank = pagerank(citations)
        return fuzzy_jaccard_scorer([features(links, decay, rank) for links, decay in channels])

    memory = seconds = 0.0
    for links, _ in channels:
        walks = np.sum(_walk_counts(links, radius), axis=0)
        reached = 1 + np.minimum(walks, np.count_nonzero(degrees(transposed(links))))
        memory += 70 * reached.sum()
        seconds += 3e-9 * walks.sum() + 1e-9 * float(reached @ reached)
    return Plan("exact", memory, seconds, prepare, "Lower --radius")


def katz_plan(links: Matrix, compared: int, beta: float, length: int) -> Plan:
    work = sum(np.minimum(c[:compared], links.nnz).sum() for c in _walk_counts(links, length))

    def prepare() -> Scorer:
        return kernel_scorer(paths.walk_sums, Rows.of(links * beta), length, compared)

    memory = 24 * links.nnz + 80 * links.shape[0]
    return Plan("exact", memory, 4e-9 * work, prepare, "Lower --length")


def push_plan(links: Matrix, compared: int, damping: float, threshold: float) -> Plan:
    def prepare() -> Scorer:
        return kernel_scorer(paths.diffuse, Rows.of(links), damping, threshold, compared)

    seconds = 2e-9 * compared / (threshold * (1 - damping))
    return Plan("fast", 24 * links.nnz + 80 * links.shape[0], seconds, prepare, "Raise --threshold")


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
