"""SimRank on a two-sided graph that is too large for all pairs. It uses nothing of graphsim's.

SimRank is Σ cᵗ Pᵗ D (Pᵗ)ᵀ for the uniform step P and the decay c. The diagonal D holds the chance
that two walkers who leave a node, and go on with chance c, never meet again. D is sampled here,
without bias, and the series is summed with no pruning.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

Array = NDArray[Any]
Matrix = sparse.csr_array

DECAY = 0.8
STEPS = 48
LEAST_TRIALS = 1000
_SAMPLERS = 16  # each with a seed of its own, so that threads change nothing
_NODES_AT_ONCE = 8


@dataclass(frozen=True)
class Verdict:
    scores: Array
    """A row for each source, against all nodes of its side."""
    standard_error: float
    """No score's is larger."""
    self_error: float
    """How far from 1 the series puts the sources' neighbours against themselves: a check on D."""

    def __str__(self) -> str:
        return (
            f"standard error at most {self.standard_error:.1e}; "
            f"the series' tail at most {DECAY ** (STEPS + 2):.1e}; "
            f"largest |s(v, v) - 1| {self.self_error:.1e}"
        )


def simrank_rows(links: Matrix, sources: Array, trials: int, threads: int) -> Verdict:
    """For some rows of a 0/1 matrix with no empty row or column, from about so many trials."""
    size, forth, back = links.shape[0], _uniform_steps(links), _uniform_steps(links.T)
    whole = sparse.block_array([[None, links], [links.T, None]], format="csr")
    # By way of the sources' neighbours, whose own scores are known to be 1: otherwise the small
    # error in D would break ties that hold exactly.
    neighbors = np.unique(forth[sources].indices)
    parts = [neighbors[at : at + _NODES_AT_ONCE] for at in range(0, len(neighbors), _NODES_AT_ONCE)]
    scores, errors = np.zeros((2, len(sources), links.shape[1]))
    self_error = 0.0
    with ThreadPoolExecutor(threads) as pool:
        diagonal = _sampled_diagonal(whole, trials * _visit_shares(whole, sources), pool)
        by_side = diagonal[:, size:], diagonal[:, :size]
        series = pool.map(partial(_series, (back, forth), by_side), parts)
        for some, (sums, spreads) in zip(parts, series, strict=True):
            itself = some, np.arange(len(some))
            self_error = max(self_error, np.abs(sums[itself] - 1).max())
            sums[itself], spreads[itself] = 1, 0
            first_steps = forth[sources][:, some]
            rows = np.flatnonzero(np.diff(first_steps.indptr))
            scores[rows] += first_steps[rows] @ sums.T
            errors[rows] += first_steps[rows] @ spreads.T
    scores, errors = (DECAY * (forth @ rows.T).T for rows in (scores, errors))
    itself = np.arange(len(sources)), sources
    scores[itself], errors[itself] = 1, 0
    return Verdict(scores, errors.max(), self_error)


def literal_simrank(links: Matrix) -> Array:
    """All pairs of rows by the definition, to 1e-10, for checking the judge on a small graph."""
    both_steps = _uniform_steps(links.T), _uniform_steps(links)
    scores, moved = np.eye(links.shape[0]), 1.0
    while moved > 1e-10:
        before = scores
        for steps in both_steps:
            scores = DECAY * (steps @ (steps @ scores).T)
            np.fill_diagonal(scores, 1)
        moved = np.abs(scores - before).max()
    return scores


def _uniform_steps(links: Matrix) -> Matrix:
    return Matrix(sparse.diags_array(1 / links.sum(axis=1)) @ links)


def _series(steps: tuple[Matrix, Matrix], diagonals: tuple[Array, Array], nodes: Array) -> Array:
    """The nodes' columns of the series, for D and for its standard errors.

    No term is negative, so the second bounds the standard errors of the first. Both arguments
    start with the nodes' own side.
    """
    walks = [np.zeros((steps[0].shape[0], len(nodes)))]
    walks[0][nodes, np.arange(len(nodes))] = 1
    for step in range(STEPS):
        walks.append(DECAY * (steps[step % 2].T @ walks[-1]))
    columns = []
    for row in range(2):
        sums = diagonals[STEPS % 2][row, :, None] * walks[STEPS]
        for step in reversed(range(STEPS)):
            sums = steps[step % 2] @ sums
            sums += diagonals[step % 2][row, :, None] * walks[step]
        columns.append(sums)
    return np.array(columns)


def _visit_shares(whole: Matrix, sources: Array) -> Array:
    """Where walkers from the sources spend their time. An error in D matters most there."""
    steps, visits = _uniform_steps(whole), np.zeros(whole.shape[0])
    walkers = np.bincount(sources, minlength=len(visits)).astype(float)
    for _ in range(STEPS):
        walkers = DECAY * (walkers @ steps)
        visits += walkers
    return visits / visits.sum()


def _sampled_diagonal(whole: Matrix, wanted_trials: Array, pool: ThreadPoolExecutor) -> Array:
    """Two rows: D, and its standard errors."""
    degrees = np.diff(whole.indptr)
    trials = np.where(degrees > 1, LEAST_TRIALS + wanted_trials, 0).astype(np.int64)
    meetings = np.zeros(len(degrees))

    def sample(first: int) -> None:
        nodes, random = np.arange(first, len(degrees), _SAMPLERS), np.random.default_rng(first)
        meetings[nodes] = _count_meetings(whole.indptr, whole.indices, nodes, trials, random)

    list(pool.map(sample, range(_SAMPLERS)))
    # Nodes in like places share their trials, or noise would break the ties that symmetry makes.
    places = _like_places(whole)
    trials, meetings = (np.bincount(places, counts)[places] for counts in (trials, meetings))
    trials = np.maximum(trials, 1)
    chance, parting = meetings / trials, DECAY * (1 - 1 / degrees)
    diagonal = 1 - DECAY / degrees - parting * chance
    return np.array([diagonal, parting * np.sqrt((chance * (1 - chance) + 1 / trials) / trials)])


def _like_places(whole: Matrix) -> Array:
    """Colour refinement: nodes keep one number while their neighbours' numbers are the same."""
    component = connected_components(whole)[1]
    colors = np.unique(np.bincount(component)[component], return_inverse=True)[1]
    random, links, count = np.random.default_rng(0), whole.astype(np.uint64), 0
    while count <= colors.max():
        count = colors.max() + 1
        own, as_neighbor = random.integers(2**64, size=(2, count), dtype=np.uint64)[:, colors]
        colors = np.unique(own + links @ as_neighbor, return_inverse=True)[1]
    return colors


@numba.njit(nogil=True)
def _count_meetings(
    start: Array, neighbor: Array, nodes: Array, trials: Array, random: np.random.Generator
) -> Array:
    """For each node, how often two walkers from two different neighbours of it meet."""
    meetings = np.zeros(len(nodes))
    for place, node in enumerate(nodes):
        degree = start[node + 1] - start[node]
        for _ in range(trials[node]):
            first = int(random.random() * degree)
            second = (first + 1 + int(random.random() * (degree - 1))) % degree
            a, b = neighbor[start[node] + first], neighbor[start[node] + second]
            while a != b and random.random() < DECAY:
                a = neighbor[start[a] + int(random.random() * (start[a + 1] - start[a]))]
                b = neighbor[start[b] + int(random.random() * (start[b + 1] - start[b]))]
            meetings[place] += a == b
    return meetings
