"""This kernel fits SLIM's weights: for each item, a non-negative regression on its candidates."""

from typing import NamedTuple

import numpy as np

from graphsim.kernels.base import Array, Int, Rows, inner, kernel


class Problem(NamedTuple):
    users: Rows
    """Each item's users, with their weights."""
    user_count: int
    masses: Array
    """The sum of each item's users' weights."""
    penalties: Array
    sweeps: int


@kernel
def fit_columns(problem: Problem, items: Array, columns: Rows) -> None:
    """Fit some items by coordinate descent. `columns` has their predictors, with weights of 0."""
    users, user_count, masses, penalties, sweeps = problem
    residual = np.zeros(user_count)  # each user's error, times that user's weight
    for item in items:
        entries = range(columns.start[item], columns.start[item + 1])
        _add(users, np.int64(item), 1.0, residual)
        for _ in range(sweeps):
            for entry in entries:
                source, before = np.int64(columns.node[entry]), columns.value[entry]
                pull = _total(users, source, residual) + masses[source] * before
                after = max(pull, 0.0) / (masses[source] + penalties[source])
                if after != before:
                    _add(users, source, before - after, residual)
                    columns.value[entry] = after
        # Clearing every user's residual would take time for items times users.
        _clear(users, np.int64(item), residual)
        for entry in entries:
            _clear(users, np.int64(columns.node[entry]), residual)


@inner
def _total(users: Rows, item: Int, residual: Array) -> float:
    total = 0.0
    # Unsigned indices spare the check for negative ones.
    for at in range(np.uint64(users.start[item]), np.uint64(users.start[item + 1])):
        total += residual[np.uint32(users.node[at])]
    return total


@inner
def _add(users: Rows, item: Int, amount: float, residual: Array) -> None:
    for at in range(np.uint64(users.start[item]), np.uint64(users.start[item + 1])):
        residual[np.uint32(users.node[at])] += amount * users.value[at]


@inner
def _clear(users: Rows, item: Int, residual: Array) -> None:
    for at in range(np.uint64(users.start[item]), np.uint64(users.start[item + 1])):
        residual[np.uint32(users.node[at])] = 0.0
