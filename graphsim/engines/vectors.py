"""These functions mix, compare and search sparse vectors, whose columns must be sorted."""

from dataclasses import dataclass
from functools import partial
from typing import Self, TypeAlias

import numpy as np
from scipy import sparse

from graphsim.engines.overlap import build_overlap
from graphsim.engines.plan import Scorer, blocks, kernel_scorer, score_block
from graphsim.engines.steps import side_by_side, unit_rows
from graphsim.graph.matrices import Array, Matrix, degrees, per_entry, transposed, without_zeros
from graphsim.graph.top_k import TopK
from graphsim.kernels import overlap, vectors
from graphsim.kernels.base import NO_ROWS, Rows, heaviest_first, sort_rows
from graphsim.runtime.threads import in_order

Sparse: TypeAlias = Matrix | Rows


@dataclass(frozen=True)
class VectorIndex:
    """It ranks some vectors by their dot product with any others."""

    search: overlap.Overlap | vectors.Search
    size: int

    @classmethod
    def of(cls, targets: Matrix, candidates: int | None, hints: Matrix | None = None) -> Self:
        """A search scores all targets, or the likeliest `candidates`. See `nearest_scorer`."""
        if candidates is None:
            return cls(build_overlap(targets[:0], targets), targets.shape[0])
        indexed = targets if hints is None else side_by_side(targets, hints)
        postings = heaviest_first(Rows.of(transposed(indexed)))
        search = vectors.Search(NO_ROWS, Rows.of(targets), postings, candidates)
        return cls(search, targets.shape[0])

    def fill(self, asked: Rows, lists: TopK, excluded: Array | None = None) -> None:
        """Fill a list for some rows of `asked`. By default none lists the row of its own number."""
        left_out = lists.sources if excluded is None else _as_nodes(excluded)
        arguments = left_out, lists.sources, lists.targets, lists.scores
        if isinstance(self.search, vectors.Search):
            vectors.nearest(self.search._replace(source_rows=asked), *arguments)
        else:
            overlap.top_k_except(self.search._replace(features=asked), *arguments)

    def best(self, asked: Rows, rows: Array, k: int, excluded: Array | None = None) -> TopK:
        """Return the best k for some rows of `asked`. By default no target is left out."""
        lists = TopK.empty(_as_nodes(rows), k)
        self.fill(asked, lists, np.full(len(rows), -1) if excluded is None else excluded)
        return lists

    def nearest(self, asked: Rows, rows: Array, k: int, excluded: Array | None = None) -> Matrix:
        return as_rows(self.best(asked, rows, k, excluded), self.size)


def nearest_scorer(
    sources: Matrix, targets: Matrix, candidates: int | None, hints: Matrix | None = None
) -> Scorer:
    """Rank the `targets` by their dot product with a source: all, or the likeliest `candidates`.

    Rows that share a column of `hints` are likelier candidates, but score no higher for it.
    """
    if candidates is not None and hints is not None:
        sources = side_by_side(sources, hints)
    return partial(VectorIndex.of(targets, candidates, hints).fill, Rows.of(sources))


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
    if degrees(matrix).max(initial=0) <= keep:
        return matrix
    rows = Rows.of(matrix.copy())
    sort_rows(rows, -np.round(rows.value, 12), keep)
    kept = np.arange(matrix.nnz) - per_entry(matrix, matrix.indptr[:-1]) < keep
    return without_zeros(Matrix((rows.value * kept, rows.node, matrix.indptr), matrix.shape))


def pair_products(left: Sparse, right: Sparse, lefts: Array, rights: Array) -> Array:
    """Return the dot product of each given pair of rows."""
    return _pair_sums(left, right, lefts, rights, by_minimum=False)


def pair_minima(left: Sparse, right: Sparse, lefts: Array, rights: Array) -> Array:
    """Return Σ min over the columns of each given pair of rows."""
    return _pair_sums(left, right, lefts, rights, by_minimum=True)


def values_at(matrix: Sparse, rows: Array, columns: Array) -> Array:
    return vectors.values_at(Rows.of(matrix), _as_nodes(rows), _as_nodes(columns))


def _pair_sums(left: Sparse, right: Sparse, lefts: Array, rights: Array, by_minimum: bool) -> Array:
    rows = _as_nodes(lefts), _as_nodes(rights)
    return vectors.pair_sums(Rows.of(left), Rows.of(right), *rows, np.bool_(by_minimum))


def _as_nodes(numbers: Array) -> Array:
    return np.array(numbers, np.int32)
