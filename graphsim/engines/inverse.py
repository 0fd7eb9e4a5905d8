"""This engine plans EASE, and inverts a dense matrix for the other measures that need it."""

import ctypes
from functools import partial

import numpy as np
from numba.extending import get_cython_function_address

from graphsim.engines import prices
from graphsim.engines.dense import dense_scorer, diagonal_gaps, mirror_lower_triangle, product_rows
from graphsim.engines.plan import Plan, Scorer
from graphsim.graph.matrices import Array, Matrix, transposed
from graphsim.kernels.base import Rows
from graphsim.kernels.dense import Product
from graphsim.runtime import progress

_DECIMALS = 10  # BLAS adds in an order that depends on its threads; that must not reorder ties
_GRAM_ROWS = 512


def inverted(matrix: Array) -> Array:
    """Invert a positive definite matrix in place."""
    matrix = np.ascontiguousarray(matrix, np.float64)
    with progress.step("Inverting"):
        _lapack("dpotrf", matrix)
        _lapack("dpotri", matrix)
    mirror_lower_triangle(matrix)
    return matrix


def _lapack(routine: str, matrix: Array) -> None:
    """Call LAPACK on the lower triangle. SciPy's wrappers would hold the GIL while it runs."""
    address = get_cython_function_address("scipy.linalg.cython_lapack", routine)
    call = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 5)(address)
    size, status = ctypes.c_int(len(matrix)), ctypes.c_int()
    upper_in_fortran_order = b"U"
    rows = ctypes.byref(size)
    call(upper_in_fortran_order, rows, matrix.ctypes.data, rows, ctypes.byref(status))


def inversion_seconds(size: int) -> float:
    return prices.INVERSION_SECONDS * size**3 + prices.CELL_SECONDS * size**2


def rounded_rows(matrix: Array, sources: Array) -> Array:
    return np.round(matrix[sources], _DECIMALS)


def ease_plan(links: Matrix, regularization: float) -> Plan:
    """Plan B = −P / diag(P) for P = (X Xᵀ + λI)⁻¹, inverted on whichever side is smaller."""
    size = min(links.shape)

    def prepare() -> Scorer:
        if size == links.shape[0]:
            weights = inverted(_gram(links, regularization))
            weights /= -weights.diagonal().copy()
            return dense_scorer(partial(rounded_rows, weights))
        # Woodbury: λP = I − X (XᵀX + λI)⁻¹ Xᵀ.
        core = inverted(_gram(transposed(links), regularization))
        return dense_scorer(partial(_woodbury_rows, links, core, diagonal_gaps(links, core)))

    seconds = inversion_seconds(size) + prices.EASE_PRODUCT_SECONDS * links.nnz * links.shape[0]
    memory = prices.CELL_BYTES * size**2 + prices.EASE_NODE_BYTES * sum(links.shape)
    return Plan("exact", memory, seconds, prepare, "Use rp3beta")


def _gram(links: Matrix, regularization: float) -> Array:
    size, postings = links.shape[0], transposed(links)
    gram = np.empty((size, size))
    for low in range(0, size, _GRAM_ROWS):
        gram[low : low + _GRAM_ROWS] = (links[low : low + _GRAM_ROWS] @ postings).toarray()
    gram[np.diag_indices(size)] += regularization
    return gram


def _woodbury_rows(links: Matrix, core: Array, diagonal: Array, sources: Array) -> Array:
    rows = product_rows(links[sources], core, Product(Rows.of(links)))
    return np.round(rows / diagonal, _DECIMALS)
