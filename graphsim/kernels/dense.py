"""These kernels multiply sparse by dense matrices, a cache-sized panel of columns at a time."""

from typing import NamedTuple

import numpy as np

from graphsim.kernels.base import NO_ROWS, Array, Rows, inner

PANEL = 32

Span = tuple[int, int]
Panels = tuple[Array, Array, Array]


class Product(NamedTuple):
    """A product maps x, column j of a matrix, to second @ (first @ x + added[j])."""

    second: Rows
    first: Rows = NO_ROWS
    """Without rows, this factor stands for the identity."""
    added: Rows = NO_ROWS


@inner
def _multiply(rows: Rows, panel: Array, product: Array) -> None:
    start, node, value = rows
    width = panel.shape[1]  # not the constant: a loop that is unrolled whole is not vectorised
    for row in range(len(start) - 1):
        total = product[row]
        for column in range(width):
            total[column] = 0.0
        entry, end = start[row], start[row + 1]
        while entry + 4 <= end:
            a, b, c, d = value[entry], value[entry + 1], value[entry + 2], value[entry + 3]
            w, x = panel[node[entry]], panel[node[entry + 1]]
            y, z = panel[node[entry + 2]], panel[node[entry + 3]]
            for column in range(width):
                total[column] += a * w[column] + b * x[column] + c * y[column] + d * z[column]
            entry += 4
        for rest in range(entry, end):
            a, w = value[rest], panel[node[rest]]
            for column in range(width):
                total[column] += a * w[column]


def multiply_transposed(
    product: Product, dense: Array, out: Array, span: Span, tolerance: float
) -> bool:
    """Set out[j] to the product of dense[:, j], for each j in the span.

    Return whether an entry off the diagonal moved by more than `tolerance`.
    """
    # Allocated here, since NumPy's functions are slow to compile.
    panel = _aligned(len(dense))
    middle = _aligned(len(product.first.start) - 1) if len(product.first.start) > 1 else panel
    panels = panel, middle, _aligned(len(product.second.start) - 1)
    return multiply_panels(product, dense, out, span, tolerance, panels)


def _aligned(rows: int) -> Array:
    """Return a panel of zeros that starts on a cache line."""
    memory = np.zeros(rows * PANEL + 8)
    skip = (-memory.ctypes.data % 64) // 8
    return memory[skip : skip + rows * PANEL].reshape(rows, PANEL)


@inner
def multiply_panels(
    product: Product, dense: Array, out: Array, span: Span, tolerance: float, panels: Panels
) -> bool:
    second, first, added = product
    panel, middle, last = panels
    low, high = span
    width, has_first = panel.shape[1], len(first.start) > 1
    moved = False
    for corner in range(low, high, width):
        used = min(width, high - corner)
        _load(dense, corner, used, panel)
        if has_first:
            _multiply(first, panel, middle)
        for row in range(corner, min(corner + used, len(added.start) - 1)):
            for entry in range(added.start[row], added.start[row + 1]):
                middle[added.node[entry], row - corner] += added.value[entry]
        _multiply(second, middle, last)
        moved = moved or _differs(last, used, out, corner, tolerance)
        _store_transposed(last, used, out, corner)
    return moved


@inner
def _load(dense: Array, corner: int, used: int, panel: Array) -> None:
    for row in range(len(dense)):
        source, copy = dense[row, corner : corner + used], panel[row]
        for column in range(used):
            copy[column] = source[column]


@inner
def _differs(product: Array, used: int, out: Array, corner: int, tolerance: float) -> bool:
    for row in range(len(product)):
        for column in range(used):
            own = corner + column
            if abs(product[row, column] - out[own, row]) > tolerance and row != own:
                return True
    return False


@inner
def _store_transposed(product: Array, used: int, out: Array, corner: int) -> None:
    for tile in range(0, len(product), 64):
        part = product[tile : tile + 64]
        for column in range(used):
            line = out[corner + column, tile : tile + 64]
            for row in range(len(part)):
                line[row] = part[row, column]


@inner
def quadratic_forms(rows: Rows, dense: Array, out: Array, low: int, high: int) -> None:
    """Write the diagonal of rows @ dense @ rowsᵀ to `out`, from `low` to `high`."""
    start, node, value = rows
    for row in range(low, high):
        total = 0.0
        for entry in range(start[row], start[row + 1]):
            line, partial = dense[node[entry]], 0.0
            for other in range(start[row], start[row + 1]):
                partial += value[other] * line[node[other]]
            total += value[entry] * partial
        out[row] = total
