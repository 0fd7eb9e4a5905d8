"""Which stored lists may stay."""

import random
from collections import Counter

import numpy as np
import polars as pl
import pytest
from support.reference import is_within_tolerance

from graphsim.engines.staleness import outdated
from graphsim.graph.top_k import TopK
from graphsim.store.known_lists import KnownLists


def best(scores, k):
    return sorted(scores.items(), key=lambda entry: (-entry[1], entry[0]))[:k]


def as_lists(rows, k):
    lists = TopK.empty(np.arange(len(rows)), k)
    for row, entries in enumerate(rows):
        for slot, (node, score) in enumerate(entries):
            lists.targets[row, slot], lists.scores[row, slot] = node, score
    return lists


def must_write(stored, now, k, tolerance=0.05):
    fresh, longer = (as_lists([best(scores, n) for scores in now], n) for n in (k, 20))
    return outdated(as_lists(stored, k), fresh, tolerance, lambda rows: longer[rows]).tolist()


@pytest.mark.parametrize(
    ("now", "is_written"),
    [
        ({1: 0.51, 2: 0.4, 3: 0.385}, False),
        ({1: 0.53, 2: 0.4, 3: 0.39}, True),
        ({1: 0.5, 2: 0.39, 3: 0.4}, False),  # ranks swap in a near tie
        ({1: 0.5, 2: 0.385, 3: 0.409}, True),
        ({1: 0.5, 2: 0.4, 3: 0.39, 4: 0.4}, False),  # a newcomer nearly ties with the last
        ({1: 0.5, 2: 0.4, 3: 0.39, 4: 0.42}, True),
        ({1: 0.5, 2: 0.4, 4: 0.39}, True),  # the same scores, but a member is gone
        ({1: 0.5, 2: 0.4, 3: 0.1, 4: 0.39}, True),
        ({1: 0.5, 2: 0.4}, True),
        ({}, True),
    ],
)
def test_by_example(now, is_written):
    assert must_write([[(1, 0.5), (2, 0.4), (3, 0.39)]], [now], 3) == [is_written]


def test_a_free_slot_is_filled_however_small_the_score():
    assert must_write([[(1, 0.5)], []], [{1: 0.5, 2: 1e-9}, {}], 3) == [True, False]


@pytest.mark.parametrize("tolerance", [0, 0.05, 0.3])
def test_it_equals_the_literal_rule(tolerance):
    chance, stored, now = random.Random(0), [], []
    for _ in range(3000):
        nodes, noise = chance.sample(range(9), chance.randrange(8)), chance.choice([0, 0.04, 0.2])
        before = {node: 0.93 ** chance.randrange(5) for node in nodes}
        stored.append(best(before, 4))
        moved = {
            node: score * (1 + chance.uniform(-noise, noise)) for node, score in before.items()
        }
        now.append({node: score for node, score in moved.items() if chance.random() > 0.02})
    wanted = [
        not is_within_tolerance(old, new, 4, tolerance)
        for old, new in zip(stored, now, strict=True)
    ]
    assert must_write(stored, now, 4, tolerance) == wanted
    assert min(Counter(wanted).values()) > 50


def test_known_lists_follow_nodes_that_come_and_go():
    known = KnownLists(pl.Series(list("bcd")), as_lists([[(1, 0.5), (2, 0.4)], [(0, 0.5)], []], 2))
    keys = pl.Series(list("abd"))
    moved = known.on(keys, 2).lists
    assert moved.scores.tolist() == [[0, 0], [0.5, 0.4], [0, 0]]
    assert moved.targets[1].tolist() == [-1, 2]
    assert known.listed_beyond(keys).to_list() == ["c"]
    assert np.isnan(known.on(keys, 1).lists.scores).ravel().tolist() == [False, True, False]
