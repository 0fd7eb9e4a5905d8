"""These functions build the step, weight and evidence matrices that define the measures."""

import math

import numpy as np
from scipy import sparse

from graphsim.graph.graph import View
from graphsim.graph.matrices import (
    Array,
    Matrix,
    degrees,
    inverse,
    per_entry,
    row_shares,
    scaled,
    transposed,
    with_values,
)

NO_EVIDENCE = np.ones(2)
_DAMPING = 0.85


def uniform_steps(view: View, decay: float) -> Matrix:
    """Return uniform steps to neighbours. Each of a pair's two walkers carries √decay."""
    return row_shares(view.links) * math.sqrt(decay)


def weighted_steps(view: View, decay: float) -> Matrix:
    """Return SimRank++'s steps: normalised rate × e^(−variance of the rates at the target)."""
    at_target = transposed(view.rates)
    variance = centred(at_target).power(2).sum(axis=1) * inverse(degrees(at_target))
    return scaled(row_shares(view.rates), columns=np.exp(-variance) * math.sqrt(decay))


def centred(matrix: Matrix) -> Matrix:
    """Subtract each row's mean from its stored entries."""
    mean = per_entry(matrix, matrix.sum(axis=1) * inverse(degrees(matrix)))
    difference = matrix.data - mean
    return with_values(matrix, np.where(np.abs(difference) > 1e-12 * mean, difference, 0))


def evidence_table(base: float, floor: float) -> Array:
    """Return evidence by number of shared neighbours; the last entry serves larger numbers."""
    table = 1 - base ** -np.arange(64.0)
    table[0] = floor
    return table


def inverse_norms(matrix: Matrix) -> Array:
    return inverse(np.sqrt(with_values(matrix, matrix.data**2) @ np.ones(matrix.shape[1])))


def unit_rows(matrix: Matrix) -> Matrix:
    return scaled(matrix, inverse_norms(matrix))


def over_degrees(view: View, own: float = 0, neighbor: float = 0) -> Matrix:
    """Divide each link by powers of the degrees at its two ends."""
    rows, columns = (np.maximum(view.links.sum(axis=axis), 1) for axis in (1, 0))
    return scaled(view.links, rows**-own, columns**-neighbor)


def over_log_degrees(view: View) -> Matrix:
    """Divide each link by the logarithm of its neighbour's degree."""
    degree = view.links.sum(axis=0)
    return scaled(view.links, columns=inverse(np.log(np.maximum(degree, 1))))


def over_row_sums(matrix: Matrix, own: float, other: float) -> Matrix:
    """Divide each entry of a square matrix by powers of the row sums at its two ends."""
    share = inverse(matrix.sum(axis=1))
    return scaled(matrix, share**own, share**other)


def side_by_side(*matrices: Matrix) -> Matrix:
    return Matrix(sparse.hstack(matrices, format="csr"))


def pagerank(links: Matrix) -> Array:
    """Return PageRank, with the mass at dangling nodes spread evenly."""
    size = links.shape[0]
    arriving = transposed(row_shares(links))
    rank = np.full(size, 1 / size)
    for _ in range(200):
        before, rank = rank, _DAMPING * (arriving @ rank)
        rank += (1 - rank.sum()) / size
        if np.abs(rank - before).sum() < 1e-13:
            break
    return rank


def highest_ranked_neighbors(view: View, most: int | None) -> Matrix:
    """Keep each node's links to its neighbours of highest PageRank; ties keep the smaller key."""
    links = view.links
    if most is None:
        return links
    if view.two_sided:
        rank = pagerank(view.adjacency())[view.size :]
    else:
        rank = pagerank(view.along("out").links if view.graph.kind == "citations" else links)
    rows = per_entry(links, np.arange(view.size))
    order = np.lexsort((-np.round(np.log(rank), 9)[links.indices], rows))
    kept = order[np.arange(links.nnz) - per_entry(links, links.indptr[:-1]) < most]
    return Matrix((links.data[kept], (rows[kept], links.indices[kept])), shape=links.shape)
