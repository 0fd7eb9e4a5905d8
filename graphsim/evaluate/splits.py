"""This module splits users' choices into training data and held-out test items."""

from dataclasses import dataclass, field, replace
from datetime import UTC, datetime

import numpy as np

from graphsim.errors import InputError
from graphsim.graph.choices import Choices
from graphsim.graph.graph import Graph
from graphsim.graph.keys import numbers_in
from graphsim.graph.matrices import Array, Matrix, degrees, entry_rows


@dataclass(frozen=True, eq=False)
class Split:
    graph: Graph
    """The training data, as measures see it."""
    choices: Choices
    """The same with its times and its ratings of 0, for the baskets."""
    held_out: Matrix
    """Users by items, on the graph's nodes."""
    test_items: Array
    """How many each user has. This also counts those that are no node of the graph."""
    notes: list[str] = field(default_factory=list)

    @property
    def users(self) -> Array:
        """Those who can be judged: they have both a training item and a test item."""
        return np.flatnonzero((self.test_items > 0) & (degrees(self.graph.weights) > 0))


def keeping(choices: Choices, is_kept: Array) -> Choices:
    """Keep some entries, on the same nodes. Ratings of 0 stay entries."""
    weights = choices.weights
    starts = np.append(0, np.cumsum(is_kept))[weights.indptr].astype(weights.indptr.dtype)
    kept = Matrix((weights.data[is_kept], weights.indices[is_kept], starts), shape=weights.shape)
    return replace(choices, weights=kept, times=choices.times[is_kept])


def are_entries(matrix: Matrix, rows: Array, columns: Array) -> Array:
    """Say for each (row, column) whether the matrix stores a value there, even a 0."""
    width = np.int64(matrix.shape[1])
    return np.isin(rows * width + columns, entry_rows(matrix) * width + matrix.indices)


def holding_out(graph: Graph, choices: Choices, is_held: Array) -> Split:
    """Hold out some entries of `choices`. A rating of 0 among them is no test item."""
    weights = choices.weights
    held_out = keeping(choices, is_held & (weights.data > 0)).weights
    training = graph.without(entry_rows(held_out), held_out.indices)
    return Split(training, keeping(choices, ~is_held), held_out, degrees(held_out))


def one_item_each(
    graph: Graph, choices: Choices, users: Array, random: np.random.Generator
) -> Split:
    weights = choices.weights
    is_held = np.zeros(weights.nnz, bool)
    is_held[weights.indptr[users] + random.integers(degrees(weights)[users])] = True
    return holding_out(graph, choices, is_held)


def at_random(graph: Graph, choices: Choices, share: float, random: np.random.Generator) -> Split:
    count = choices.weights.nnz
    is_held = random.permutation(count) < round(share * count)
    return _described(holding_out(graph, choices, is_held), "at random")


def by_time(graph: Graph, choices: Choices, share: float) -> Split:
    """Cut all users at one moment, so that no measure learns from anybody's future."""
    moments, counts = np.unique(choices.times, return_counts=True)
    if len(moments) < 2:
        raise InputError(
            "All pairs have the same time, so none is newer. Use --split 'random', or --test."
        )
    # Pairs of one moment stay together, so take the cut that comes nearest to the share.
    shares_from = 1 - np.cumsum(counts)[:-1] / counts.sum()
    cut = moments[1 + np.argmin(np.abs(shares_from - share))]
    when = datetime.fromtimestamp(cut, UTC).strftime("%Y-%m-%d %H:%M:%S UTC")
    split = _described(holding_out(graph, choices, choices.times >= cut), f"from {when} on")
    if np.isneginf(moments[0]):
        split.notes.append(f"Pairs without a time, kept for training: {counts[0]:,}.")
    return split


def _described(split: Split, how: str) -> Split:
    held_out, training = split.held_out, split.graph.weights
    pairs = held_out.nnz + training.nnz
    is_known_user = degrees(training) > 0
    is_known_item = np.bincount(training.indices, minlength=training.shape[1]) > 0
    is_unknown = is_known_user[entry_rows(held_out)] & ~is_known_item[held_out.indices]
    notes = [
        f"Held out {held_out.nnz:,} of {pairs:,} pairs ({held_out.nnz / pairs:.0%}), {how}.",
        *_cold_start_notes(split.test_items[~is_known_user], held_out.indices[is_unknown]),
    ]
    return replace(split, notes=notes)


def given(graph: Graph, choices: Choices, test: Graph) -> Split:
    """Train on the whole graph, and take the test items from another."""
    test_users, test_items = entry_rows(test.weights), test.weights.indices
    users = numbers_in(graph.source_keys, test.source_keys)[test_users]
    items = numbers_in(graph.target_keys, test.target_keys)[test_items]
    is_known = (users >= 0) & (items >= 0)
    is_repeat = is_known & are_entries(choices.weights, users, items)
    is_new = is_known & ~is_repeat
    entries = np.ones(np.count_nonzero(is_new)), (users[is_new], items[is_new])
    counts = np.bincount(users[(users >= 0) & ~is_repeat], minlength=len(graph.source_keys))
    notes = [f"{graph.weights.nnz:,} training pairs and {test.weights.nnz:,} test pairs."]
    if is_repeat.any():
        notes.append(
            "Test pairs that are also in the graph, left out because a user's own items are "
            f"never recommended: {np.count_nonzero(is_repeat):,}."
        )
    unknown_items = test_items[(users >= 0) & (items < 0)]
    notes += _cold_start_notes(np.bincount(test_users[users < 0]), unknown_items)
    return Split(graph, choices, Matrix(entries, shape=graph.weights.shape), counts, notes)


def _cold_start_notes(pairs_of_unknown_users: Array, unknown_items: Array) -> list[str]:
    """Take a count for each user, and an item for each pair."""
    notes = []
    if pairs_of_unknown_users.any():
        notes.append(
            "Test users with no training item, left out: "
            f"{np.count_nonzero(pairs_of_unknown_users):,}, "
            f"with {pairs_of_unknown_users.sum():,} of the test pairs."
        )
    if len(unknown_items):
        notes.append(
            "Test items with no training user, kept in recall's denominator: "
            f"{len(np.unique(unknown_items)):,}, with {len(unknown_items):,} of the test pairs."
        )
    return notes
