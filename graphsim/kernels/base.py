"""What every kernel shares: the compiler settings and the sparse row format."""

import logging
from collections.abc import Callable
from typing import Any, NamedTuple, Self, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

Array = NDArray[Any]
# Callers cast to np.int64 and np.bool_: Numba compiles a callee anew for each width and literal.
Int = int | np.integer[Any]
Flag = bool | np.bool_
Function = TypeVar("Function", bound=Callable[..., Any])

TINY = 1e-300
"""Added in place of 0 or an underflow, where a total of 0 means that a node is not listed yet."""

_SETTINGS: dict[str, Any] = {"cache": True, "nogil": True, "error_model": "numpy"}
_UNCOUNTED: dict[str, Any] = {**_SETTINGS, "_nrt": False}


class _CompilerNotice(event.Listener):
    """Says once why a first run takes longer."""

    said = False

    def on_start(self, started: object) -> None:
        if not self.said:
            self.said = True
            logging.getLogger(__name__).info("Compiling kernels; later runs use the cached code")

    def on_end(self, ended: object) -> None:
        pass


event.register("numba:compile", _CompilerNotice())


def kernel(function: Function) -> Function:
    return cast(Function, numba.njit(**_SETTINGS)(function))


def inner(function: Function) -> Function:
    """A kernel that allocates nothing, and so needs no reference counting in hot loops."""
    return cast(Function, numba.njit(**_UNCOUNTED)(function))


class Rows(NamedTuple):
    """Compressed sparse rows in fixed types, so that each kernel is compiled once."""

    start: Array
    node: Array
    value: Array

    @classmethod
    def of(cls, matrix: Any) -> Self:
        return cls(
            np.require(matrix.indptr, np.int64, ["C", "W"]),
            np.require(matrix.indices, np.int32, ["C", "W"]),
            np.require(matrix.data, np.float64, ["C", "W"]),
        )


NO_ROWS = Rows(np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0))


@kernel
def sort_rows(rows: Rows, cost: Array, longer_than: Int) -> None:
    """Order the entries of each long enough row by rising cost, in place. Ties keep their order."""
    for row in range(len(rows.start) - 1):
        low, high = rows.start[row], rows.start[row + 1]
        if high - low > longer_than:
            order = np.argsort(cost[low:high], kind="mergesort")
            nodes, values = rows.node[low:high].copy(), rows.value[low:high].copy()
            for place in range(high - low):
                rows.node[low + place] = nodes[order[place]]
                rows.value[low + place] = values[order[place]]


@inner
def value_at(rows: Rows, row: Int, node: Int) -> float:
    """One entry of a row that is in node order, or 0."""
    low, high = rows.start[row], rows.start[row + 1]
    while low < high:
        middle = (low + high) // 2
        if rows.node[middle] == node:
            return float(rows.value[middle])
        if rows.node[middle] < node:
            low = middle + 1
        else:
            high = middle
    return 0.0
