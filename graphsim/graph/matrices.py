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
    """A copy, with sorted columns."""
    result = matrix.copy()
    result.eliminate_zeros()
    result.sort_indices()
    return result


def transposed(matrix: Matrix) -> Matrix:
    return matrix.T.tocsr()


def degrees(matrix: Matrix) -> Array:
    return np.asarray(np.diff(matrix.indptr))


def per_entry(matrix: Matrix, row_values: Array) -> Array:
    """A value per row, repeated for each of the row's entries."""
    return np.repeat(row_values, degrees(matrix))


def row_shares(matrix: Matrix) -> Matrix:
    return with_values(matrix, matrix.data / per_entry(matrix, matrix.sum(axis=1)))


def inverse(values: Array) -> Array:
    """1 / x, and 0 where x is 0."""
    result: Array = np.divide(1.0, values, out=np.zeros(len(values)), where=values != 0)
    return result


def scaled(matrix: Matrix, rows: Array | None = None, columns: Array | None = None) -> Matrix:
    values = matrix.data if rows is None else matrix.data * per_entry(matrix, rows)
    return with_values(matrix, values if columns is None else values * columns[matrix.indices])
