"""This engine plans Katz, diffusion and rooted PageRank, and cuts out local partitions."""

from functools import partial

import numpy as np
from scipy import sparse

from graphsim.engines import prices
from graphsim.engines.dense import dense_scorer
from graphsim.engines.inverse import inversion_seconds, inverted, rounded_rows
from graphsim.engines.plan import Plan, Scorer, kernel_scorer
from graphsim.engines.steps import over_row_sums
from graphsim.graph.graph import View
from graphsim.graph.matrices import Array, Matrix, degrees
from graphsim.kernels import paths
from graphsim.kernels.base import Rows


def walk_counts(links: Matrix, length: int) -> list[Array]:
    counts = [np.ones(links.shape[0])]
    for _ in range(length):
        counts.append(np.minimum(links @ counts[-1], 1e30))
    return counts[1:]


def walking_memory(links: Matrix) -> float:
    return float(prices.LINK_BYTES * links.nnz + prices.SCRATCH_NODE_BYTES * links.shape[0])


def katz_plan(links: Matrix, compared: int, beta: float, length: int) -> Plan:
    work = sum(np.minimum(c[:compared], links.nnz).sum() for c in walk_counts(links, length))

    def prepare() -> Scorer:
        return kernel_scorer(paths.walk_sums, Rows.of(links * beta), length, compared)

    seconds = prices.KATZ_STEP_SECONDS * work
    return Plan("exact", walking_memory(links), seconds, prepare, "Lower --length")


def diffusion_plans(view: View, damping: float, threshold: float, *, symmetric: bool) -> list[Plan]:
    """Plan scores from the visits to b of a walk from a that goes on with the chance `damping`.

    The score is the visits × √(a's degree ÷ b's) if `symmetric`, and else their share of all.
    """
    links, compared = view.adjacency(), view.size
    size = links.shape[0]

    def exactly() -> Scorer:
        system = sparse.eye_array(size) - damping * over_row_sums(links, 0.5, 0.5)
        scores = inverted(system.toarray())
        if not symmetric:
            root = np.sqrt(np.maximum(degrees(links), 1))
            scores *= (1 - damping) * root
            scores /= root[:, None]
        return dense_scorer(partial(rounded_rows, scores[:, :compared]))

    def by_pushing() -> Scorer:
        return kernel_scorer(paths.diffuse, Rows.of(links), damping, threshold, symmetric, compared)

    pushing = prices.PUSH_SECONDS * compared / (threshold * (1 - damping))
    return [
        Plan("exact", prices.CELL_BYTES * size**2, inversion_seconds(size), exactly),
        Plan("fast", walking_memory(links), pushing, by_pushing, "Raise --threshold"),
    ]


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
