"""These kernels find maximum-weight matchings between two neighbour lists, for MatchSim."""

from typing import NamedTuple

import numpy as np

from graphsim.kernels.base import Array, Rows, inner, kernel

_TIE = 1e-9  # path growing must not let rounding choose between equal edges


class Workspace(NamedTuple):
    weights: Array
    """The matrix to match is stored flat, row by row."""
    numbers: Array
    marks: Array


@kernel
def workspace(longest: int) -> Workspace:
    return Workspace(
        np.empty(longest * longest),
        np.empty((3, longest + 1)),
        np.empty((3, longest + 1), np.int64),
    )


@inner
def match(space: Workspace, rows: int, columns: int, exact: bool) -> float:
    if rows == 1 or columns == 1:
        best = 0.0
        for at in range(rows * columns):
            best = max(best, space.weights[at])
        return best
    return _hungarian(space, rows, columns) if exact else _path_growing(space, rows, columns)


@inner
def _hungarian(space: Workspace, rows: int, columns: int) -> float:
    """Match by shortest augmenting paths. Column 0 is a dummy; the rest count from 1."""
    weights, row_step, column_step = space.weights, columns, 1
    if rows > columns:
        rows, columns, row_step, column_step = columns, rows, 1, columns
    row_price, column_price, distance = space.numbers[0], space.numbers[1], space.numbers[2]
    owner, came_from, settled = space.marks[0], space.marks[1], space.marks[2]
    for column in range(columns + 1):
        row_price[column] = column_price[column] = 0.0
        owner[column] = 0
    for row in range(1, rows + 1):
        owner[0], here = row, 0
        for column in range(columns + 1):
            distance[column], settled[column] = np.inf, 0
        while owner[here]:
            settled[here], active = 1, owner[here]
            least, nearest = np.inf, 0
            for column in range(1, columns + 1):
                if not settled[column]:
                    weight = weights[(active - 1) * row_step + (column - 1) * column_step]
                    cost = -weight - row_price[active] - column_price[column]
                    if cost < distance[column]:
                        distance[column], came_from[column] = cost, here
                    if distance[column] < least or (
                        distance[column] == least and not owner[column]
                    ):
                        least, nearest = distance[column], column
            for column in range(columns + 1):
                if settled[column]:
                    row_price[owner[column]] += least
                    column_price[column] -= least
                else:
                    distance[column] -= least
            here = nearest
        while here:
            owner[here] = owner[came_from[here]]
            here = came_from[here]
    total = 0.0
    for column in range(1, columns + 1):
        if owner[column]:
            total += weights[(owner[column] - 1) * row_step + (column - 1) * column_step]
    return total


@inner
def _path_growing(space: Workspace, rows: int, columns: int) -> float:
    """Follow heaviest edges, and keep each path's better alternate half (Drake and Hougardy)."""
    weights, used = space.weights, space.marks
    for at in range(max(rows, columns)):
        used[0, at] = used[1, at] = 0
    total = 0.0
    for first in range(rows):
        here, side = first, 0
        even = odd = 0.0
        while here >= 0 and not used[side, here]:
            used[side, here] = 1
            count, base, step = (rows, here, columns) if side else (columns, here * columns, 1)
            heaviest, there = 0.0, -1
            for at in range(count):
                if weights[base + at * step] > heaviest + _TIE and not used[1 - side, at]:
                    heaviest, there = weights[base + at * step], at
            even, odd = odd, even + heaviest
            here, side = there, 1 - side
        total += max(even, odd)
    return total


@kernel
def dense_round(
    neighbors: Rows, longest: int, before: Array, exact: bool, sources: Array, after: Array
) -> None:
    """Run one round of MatchSim: fill after[a, b] for each source a and every b < a."""
    start, neighbor, _ = neighbors
    space, strongest = workspace(longest), np.empty(len(before))
    by_neighbor = np.empty(len(before) * longest)
    for source in sources:
        degree = start[source + 1] - start[source]
        if not degree:
            continue
        strongest[:] = 0.0
        for column in range(degree):
            line = before[neighbor[start[source] + column]]
            for node in range(len(line)):
                by_neighbor[node * degree + column] = line[node]
                strongest[node] = max(strongest[node], line[node])
        for other in range(source):
            rows = 0
            for entry in range(start[other], start[other + 1]):
                if strongest[neighbor[entry]] > 0:
                    for column in range(degree):
                        weight = by_neighbor[neighbor[entry] * degree + column]
                        space.weights[rows * degree + column] = weight
                    rows += 1
            if rows:
                larger = max(degree, start[other + 1] - start[other])
                after[source, other] = match(space, rows, degree, exact) / larger
