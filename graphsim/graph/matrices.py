"""These helpers work on SciPy's sparse matrices in compressed rows."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array = NDArray[Any]
Matrix: TypeAlias = sparse.csr_array


def from_rows(rows: Sequence[Mapping[int, float]], width: int) -> Matrix:
    """Build from each row's values by column."""
    columns = [sorted(row) for row in rows]
    starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)
    indices = np.array([column for own in columns for column in own], np.int32)
    values = [row[column] for row, own in zip(rows, columns, strict=True) for column in own]
    return Matrix((np.array(values, np.float64), indices, starts), shape=(len(rows), width))


def with_values(matrix: Matrix, values: Array) -> Matrix:
    return Matrix((values, matrix.indices, matrix.indptr), shape=matrix.shape)


def without_zeros(matrix: Matrix) -> Matrix:
    """Return a copy with sorted columns and no stored zeros."""
    copy = matrix.copy()
    copy.eliminate_zeros()
    copy.sort_indices()
    return copy


def transposed(matrix: Matrix) -> Matrix:
    return matrix.T.tocsr()


def degrees(matrix: Matrix) -> Array:
    return np.asarray(np.diff(matrix.indptr))


def per_entry(matrix: Matrix, row_values: Array) -> Array:
    """Repeat each row's value for each of the row's entries."""
    return np.repeat(row_values, degrees(matrix))


def entry_rows(matrix: Matrix) -> Array:
    return per_entry(matrix, np.arange(matrix.shape[0]))


def row_sums(matrix: Matrix, values: Array) -> Array:
    """Sum a value for each entry by row. On a few rows this is far quicker than SciPy's `sum`."""
    return np.bincount(entry_rows(matrix), values, matrix.shape[0])


def row_shares(matrix: Matrix) -> Matrix:
    return with_values(matrix, matrix.data / per_entry(matrix, matrix.sum(axis=1)))


def inverse(values: Array) -> Array:
    """Return 1 / x, and 0 where x is 0."""
    return np.divide(1.0, values, out=np.zeros(len(values)), where=values != 0)


def scaled(matrix: Matrix, rows: Array | None = None, columns: Array | None = None) -> Matrix:
    values = matrix.data if rows is None else matrix.data * per_entry(matrix, rows)
    return with_values(matrix, values if columns is None else values * columns[matrix.indices])
