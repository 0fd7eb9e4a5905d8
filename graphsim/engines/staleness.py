"""These functions find the lists that a refresh must score again, and those it must write."""

from collections.abc import Callable

import numpy as np
import polars as pl

from graphsim.graph.graph import View
from graphsim.graph.keys import nodes_of
from graphsim.graph.matrices import Array
from graphsim.graph.top_k import TopK


def within_two_links(view: View, keys: pl.Series) -> Array:
    """Return the nodes whose lists can change when the edges of these nodes do."""
    links = view.links if view.two_sided else view.along("both").links
    start = np.zeros(view.size)
    start[nodes_of(view.keys, keys)] = 1
    neighbors = start @ links
    reached = start + links @ neighbors + (0 if view.two_sided else neighbors)
    return np.flatnonzero(reached)


def outdated(
    stored: TopK, fresh: TopK, tolerance: float, longer_lists: Callable[[Array], TopK]
) -> Array:
    """Say for each list whether it must be written.

    A list stays if each score is within the tolerance of that member's fresh score, and no node
    below a member, or missing from the list, now beats that member by more than the tolerance.
    `longer_lists` scores some sources again, to find the members that have dropped out.
    """
    same_members = ((stored.targets == fresh.targets) | (fresh.scores == 0)).all(axis=1)
    stays = same_members & _are_close(stored.scores, fresh.scores, tolerance)
    if tolerance:
        # A rank's score can be off twice: by its member's change, and by a near tie.
        rows = np.flatnonzero(
            ~same_members & _are_close(stored.scores, fresh.scores, 2 * tolerance)
        )
        if len(rows):
            stays[rows] = _differ_by_near_ties(stored[rows], fresh[rows], tolerance, longer_lists)
    return np.asarray(~stays)


def _differ_by_near_ties(
    stored: TopK, fresh: TopK, tolerance: float, longer_lists: Callable[[Array], TopK]
) -> Array:
    now = _scores_of_members(stored, fresh)
    has_left = (stored.scores > 0) & (now == 0)
    if len(rows := np.flatnonzero(has_left.any(axis=1))):
        further_down = _scores_of_members(stored[rows], longer_lists(stored.sources[rows]))
        further_down = np.minimum(further_down, fresh.scores[rows, -1:])
        now[rows] = np.where(has_left[rows], further_down, now[rows])
    best_newcomer = np.where(_scores_of_members(fresh, stored) == 0, fresh.scores, 0).max(axis=1)
    best_from_here = np.maximum.accumulate(now[:, ::-1], axis=1)[:, ::-1]
    deserved = np.maximum(best_from_here, best_newcomer[:, None])
    return np.asarray(
        _are_close(stored.scores, now, tolerance) & _are_close(now, deserved, tolerance)
    )


def _are_close(scores: Array, wanted: Array, tolerance: float) -> Array:
    return np.asarray((np.abs(scores - wanted) <= tolerance * wanted).all(axis=1))


def _scores_of_members(lists: TopK, others: TopK) -> Array:
    """Return each listed member's score in the same row of `others`, or 0."""
    row_starts = np.arange(len(lists.sources), dtype=np.int64)[:, None] << 32
    wanted = row_starts + lists.targets
    present = np.where(others.scores > 0, row_starts + others.targets, -2).ravel()
    order = np.argsort(present)
    found = order[np.searchsorted(present[order], wanted).clip(max=len(order) - 1)]
    is_found = (present[found] == wanted) & (lists.scores > 0)
    return np.where(is_found, others.scores.ravel()[found], 0)
