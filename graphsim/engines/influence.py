"""Which nodes' lists a change to some edges can reach."""

import numpy as np
import polars as pl

from graphsim.graph import Array, Matrix, View, degrees, inverse, nodes_of, positions, transposed

_STEPS = 6


def touched_keys(changes: pl.DataFrame, two_sided: bool, compares_targets: bool) -> pl.Series:
    """The changed edges' ends among the compared nodes."""
    if two_sided:
        return changes["target" if compares_targets else "source"].unique()
    return pl.concat([changes["source"], changes["target"]]).unique()


def within_two_links(view: View, keys: pl.Series) -> Array:
    links = view.links if view.two_sided else view.along("both").links
    start = np.zeros(view.size)
    start[nodes_of(view.keys, keys)] = 1
    neighbors = start @ links
    reached = start + links @ neighbors + (0 if view.two_sided else neighbors)
    return np.flatnonzero(reached)


def influence(view: View, own: Matrix, other: Matrix, changes: pl.DataFrame) -> Array:
    """Per compared node, about what share of its random walk passes over changed edges."""
    graph = view.graph
    ends = pl.DataFrame(
        [
            positions(graph.source_keys, changes["source"]),
            positions(graph.target_keys, changes["target"]).alias("far"),
        ]
    ).drop_nulls()
    changed = Matrix((np.ones(len(ends)), tuple(ends.to_numpy().T)), shape=graph.weights.shape)
    if not view.two_sided:
        changed = Matrix(changed.maximum(changed.T))
    elif view.compares_targets:
        changed = transposed(changed)

    def share(steps: Matrix, edges: Matrix) -> Array:
        by_count = edges.sum(axis=1) * inverse(np.maximum(degrees(steps), 1))
        by_weight = steps.multiply(edges).sum(axis=1) * inverse(steps.sum(axis=1))
        shares: Array = np.minimum(np.maximum(by_count, by_weight), 1)
        return shares

    own_share, other_share = share(own, changed), share(other, transposed(changed))
    # A step holds the root of the decay, and a score loses the whole decay at each.
    fade = float(own.sum(axis=1).max())
    result = own_share
    for _ in range(_STEPS // 2):
        result = own_share + fade * (own @ (other_share + fade * (other @ result)))
    return result
