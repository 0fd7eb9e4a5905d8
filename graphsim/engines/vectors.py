"""These functions mix, compare and search sparse vectors, whose columns must be sorted."""

import numpy as np
from scipy import sparse

from graphsim.engines.overlap import build_overlap
from graphsim.engines.plan import Scorer, blocks, kernel_scorer, score_block
from graphsim.engines.steps import side_by_side, unit_rows
from graphsim.graph.matrices import Array, Matrix, per_entry, transposed, without_zeros
from graphsim.graph.top_k import TopK
from graphsim.kernels import overlap, vectors
from graphsim.kernels.base import Rows, heaviest_first, sort_rows
from graphsim.runtime.threads import in_order


def nearest_scorer(
    sources: Matrix, targets: Matrix, candidates: int | None, hints: Matrix | None = None
) -> Scorer:
    """Rank the `targets` by their dot product with a source: all, or the likeliest `candidates`.

    Rows that share a column of `hints` are likelier candidates, but score no higher for it.
    """
    if candidates is None:
        return kernel_scorer(overlap.top_k, build_overlap(sources, targets))
    indexed = targets
    if hints is not None:
        sources, indexed = side_by_side(sources, hints), side_by_side(targets, hints)
    postings = heaviest_first(Rows.of(transposed(indexed)))
    search = vectors.Search(Rows.of(sources), Rows.of(targets), postings, candidates)
    return kernel_scorer(vectors.nearest, search)


def as_rows(lists: TopK, width: int) -> Matrix:
    """Return a sparse row for each list, with its entries in column order."""
    filled = lists.scores > 0
    starts = np.concatenate([[0], np.cumsum(filled.sum(axis=1))]).astype(np.int32)
    rows = Matrix((lists.scores[filled], lists.targets[filled], starts), (len(filled), width))
    rows.sort_indices()
    return rows


def mixed(links: Matrix, neighbors: Matrix, own: Matrix, spread: float, keep: int) -> Matrix:
    """Keep the top of (1 − spread) · own + spread · unit(links @ neighbors), as unit rows."""
    size, width = own.shape
    scorer = kernel_scorer(vectors.mix, *map(Rows.of, (links, neighbors, own)), spread, width)
    keep = max(min(keep, width), 1)

    def work(rows: Array) -> Matrix:
        return unit_rows(as_rows(score_block(scorer, keep, rows), width))

    return Matrix(sparse.vstack(list(in_order(work, blocks(np.arange(size), keep))), format="csr"))


def largest_entries(matrix: Matrix, keep: int) -> Matrix:
    """Keep each row's largest entries; ties go to the smaller column."""
    rows = Rows.of(matrix.copy())
    sort_rows(rows, -np.round(rows.value, 12), keep)
    kept = np.arange(matrix.nnz) - per_entry(matrix, matrix.indptr[:-1]) < keep
    return without_zeros(Matrix((rows.value * kept, rows.node, matrix.indptr), matrix.shape))


def pair_products(left: Matrix, right: Matrix, lefts: Array, rights: Array) -> Array:
    """Return the dot product of each given pair of rows."""
    return _pair_sums(left, right, lefts, rights, by_minimum=False)


def pair_minima(left: Matrix, right: Matrix, lefts: Array, rights: Array) -> Array:
    """Return Σ min over the columns of each given pair of rows."""
    return _pair_sums(left, right, lefts, rights, by_minimum=True)


def _pair_sums(left: Matrix, right: Matrix, lefts: Array, rights: Array, by_minimum: bool) -> Array:
    lefts, rights = (np.require(rows, np.int32, ["C", "W"]) for rows in (lefts, rights))
    return vectors.pair_sums(Rows.of(left), Rows.of(right), lefts, rights, np.bool_(by_minimum))
