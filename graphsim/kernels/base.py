"""All kernels share these compiler settings and this format of sparse rows."""

import logging
from collections.abc import Callable
from typing import Any, NamedTuple, Self, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from graphsim.kernels.cache import BESIDE_SOURCES, cache_folder

Array = NDArray[Any]
# Callers cast to np.int64 and np.bool_: Numba compiles a callee anew for each width and literal.
Int = int | np.integer[Any]
Flag = bool | np.bool_
Function = TypeVar("Function", bound=Callable[..., Any])

TINY = 1e-300
"""A kernel adds this in place of 0 where a total of 0 marks a node as not yet visited."""

_RUN = 16  # entries that are sorted by insertion before any merging
_SETTINGS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_NOTICE = "Compiling kernels; later runs use the cached code"
_NOTICE_WITHOUT_CACHE = (
    "Compiling kernels, as every run will: there is no folder to keep them in. "
    "Set GRAPHSIM_CACHE to a writable one"
)


class _CompilerNotice(event.Listener):
    """This listener says once why a first run takes longer."""

    said = False

    def on_start(self, started: object) -> None:
        if not self.said:
            self.said = True
            logging.getLogger(__name__).info(_NOTICE if cache_folder() else _NOTICE_WITHOUT_CACHE)

    def on_end(self, ended: object) -> None:
        pass


event.register("numba:compile", _CompilerNotice())


def kernel(function: Function) -> Function:
    return _compiled(function, _SETTINGS)


def inner(function: Function) -> Function:
    """Compile a kernel that allocates nothing, and so can skip reference counting in hot loops."""
    return _compiled(function, _SETTINGS | {"_nrt": False})


def _compiled(function: Function, settings: dict[str, Any]) -> Function:
    """Compile a function. Only kernels may call a private one: a call from Python would crash."""
    # Leaving out the entry from Python saves a sixth of the compile time.
    settings = settings | {"no_cpython_wrapper": function.__name__.startswith("_")}
    folder = cache_folder()
    # Numba reads the setting as it decorates. It is restored for the host program's functions.
    config = vars(numba.config)
    usual = config["CACHE_DIR"]
    if folder not in (None, BESIDE_SOURCES):
        config["CACHE_DIR"] = str(folder)
    try:
        return cast(Function, numba.njit(cache=folder is not None, **settings)(function))
    finally:
        config["CACHE_DIR"] = usual


class Rows(NamedTuple):
    """A CSR matrix has these fixed types in kernels, so that each kernel is compiled once."""

    start: Array
    node: Array
    value: Array

    @classmethod
    def of(cls, matrix: Any) -> Self:
        """This copies some arrays, so a large matrix that is used often is best kept as Rows."""
        if isinstance(matrix, cls):
            return matrix
        return cls(
            np.require(matrix.indptr, np.int64, ["C", "W"]),
            np.require(matrix.indices, np.int32, ["C", "W"]),
            np.require(matrix.data, np.float64, ["C", "W"]),
        )


NO_ROWS = Rows(np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0))


def heaviest_first(rows: Rows, longer_than: int = 1) -> Rows:
    """Order each long enough row by falling value, in place, and return the rows."""
    sort_rows(rows, -rows.value, longer_than)
    return rows


@kernel
def sort_rows(rows: Rows, cost: Array, longer_than: Int) -> None:
    """Order the entries of each long enough row by rising cost, in place. Ties keep their order."""
    start, node, value = rows
    longest = 0
    for row in range(len(start) - 1):
        longest = max(longest, start[row + 1] - start[row])
    order, spare = np.empty(longest, np.int64), np.empty(longest, np.int64)
    values = np.empty(longest)
    for row in range(len(start) - 1):
        low, length = start[row], start[row + 1] - start[row]
        if length > longer_than:
            _order_by_cost(cost, low, length, order, spare)
            for place in range(length):
                spare[place], values[place] = node[order[place]], value[order[place]]
            for place in range(length):
                node[low + place], value[low + place] = spare[place], values[place]


@inner
def _order_by_cost(cost: Array, low: Int, length: Int, order: Array, spare: Array) -> None:
    """Merge-sort the entries from `low`. Numba's own sort takes four times as long to compile."""
    for place in range(length):
        at = place
        while at % _RUN and cost[order[at - 1]] > cost[low + place]:
            order[at] = order[at - 1]
            at -= 1
        order[at] = low + place
    run = _RUN
    while run < length:
        for first in range(0, length - run, 2 * run):
            for place in range(run):
                spare[place] = order[first + place]
            left, right, end = 0, first + run, min(first + 2 * run, length)
            while left < run:
                place = left + right - run
                if right < end and cost[order[right]] < cost[spare[left]]:
                    order[place] = order[right]
                    right += 1
                else:
                    order[place] = spare[left]
                    left += 1
        run *= 2


@inner
def value_at(rows: Rows, row: Int, node: Int) -> float:
    """Return one entry of a row that is in node order, or 0."""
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
