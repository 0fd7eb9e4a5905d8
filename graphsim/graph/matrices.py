"""These helpers work on SciPy's sparse matrices in compressed rows."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array = NDArray[Any]
Matrix: TypeAlias = sparse.csr_array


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


def row_shares(matrix: Matrix) -> Matrix:
    return with_values(matrix, matrix.data / per_entry(matrix, matrix.sum(axis=1)))


def inverse(values: Array) -> Array:
    """Return 1 / x, and 0 where x is 0."""
    return np.divide(1.0, values, out=np.zeros(len(values)), where=values != 0)


def scaled(matrix: Matrix, rows: Array | None = None, columns: Array | None = None) -> Matrix:
    values = matrix.data if rows is None else matrix.data * per_entry(matrix, rows)
    return with_values(matrix, values if columns is None else values * columns[matrix.indices])
