"""This engine iterates S ← f(S) round by round: dense while that fits, else with pruned rows.

A side's round K needs only the other side's round K − 1, so the sides take turns.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from graphsim.engines import dense, prices
from graphsim.engines.plan import Plan, Scorer, blocks, kernel_scorer, score_blocks
from graphsim.engines.steps import NO_EVIDENCE, side_by_side
from graphsim.graph.matrices import Array, Matrix, degrees, inverse, scaled, transposed
from graphsim.graph.top_k import TopK
from graphsim.kernels import matching, pruned
from graphsim.kernels.base import Rows, heaviest_first
from graphsim.kernels.dense import Product
from graphsim.runtime import progress
from graphsim.runtime.threads import for_each

_PRUNED_ROUNDS = 14  # later rounds add less than pruning takes away
_ROWS_AT_ONCE = 64
_ROW_IN_EDGES = 12  # starting a row of a product takes as long as this many of its entries


@dataclass(frozen=True)
class LinearStep:
    """A round is evidence × Σ A S Aᵀ for the terms A, ÷ Σ size(a) · size(b) if sizes are given."""

    terms: tuple[Matrix, ...]
    evidence: Array | None = None
    sizes: tuple[Array, Array] | None = None

    @property
    def links(self) -> Matrix:
        return side_by_side(*self.terms).astype(bool).astype(np.float64)

    def dense_seconds(self) -> float:
        rows, columns = self.terms[0].shape
        products = sum((rows + columns) * (term.nnz + _ROW_IN_EDGES * rows) for term in self.terms)
        return float(prices.ROUND_PRODUCT_SECONDS * products + prices.CELL_SECONDS * rows**2)

    def pruned_seconds(self, keep: int) -> float:
        return _spreading_seconds(self.links, keep)

    def dense_round(self, before: Array) -> Array:
        size = self.terms[0].shape[0]
        half, products = np.zeros((len(before), size)), []
        for term in self.terms:
            products.append(np.zeros((size, size)))
            dense.multiply_both_sides(Product(Rows.of(term)), before, half, products[-1])
        after, links = products.pop(), self.links
        postings = transposed(links)

        def finish(low: int) -> None:
            rows = slice(low, low + _ROWS_AT_ONCE)
            for other in products:
                after[rows] += other[rows]
            if self.sizes:  # whole numbers, and 0 only where the sum is 0 too
                after[rows] /= np.maximum(sum(np.outer(s[rows], s) for s in self.sizes), 1)
            if self.evidence is not None:
                after[rows] *= dense.evidence_rows(links[rows], postings, self.evidence)

        for_each(finish, range(0, size, _ROWS_AT_ONCE))
        return after

    def pruned_round(self, before: TopK) -> Scorer:
        steps = side_by_side(*self.terms)
        ones = np.ones(steps.shape[0])
        sizes = np.column_stack(self.sizes or (ones, 0 * ones)).astype(np.float64)
        evidence = NO_EVIDENCE if self.evidence is None else self.evidence
        return kernel_scorer(pruned.linear_round, _round(steps, before), sizes, evidence)


@dataclass(frozen=True)
class MatchingStep:
    links: Matrix
    exact: bool

    @property
    def _longest(self) -> int:
        return int(degrees(self.links).max(initial=1))

    @property
    def _effort(self) -> Array:
        """The product of two nodes' efforts estimates the cells that matching them visits."""
        return degrees(self.links) ** (1.2 if self.exact else 1.0)

    def dense_seconds(self) -> float:
        cells, pairs = self._effort.sum() ** 2 / 2, len(self._effort) ** 2
        return float(prices.MATCHING_SECONDS * cells + prices.MATCHING_PAIR_SECONDS * pairs)

    def pruned_seconds(self, keep: int) -> float:
        cells = float(2 * keep * self._effort @ self._effort)
        return _spreading_seconds(self.links, keep) + prices.MATCHING_SECONDS * cells

    def dense_round(self, before: Array) -> Array:
        after = np.zeros((self.links.shape[0],) * 2)
        work = partial(matching.dense_round, Rows.of(self.links), self._longest, before, self.exact)
        for_each(lambda sources: work(sources, after), blocks(np.arange(len(after))))
        dense.mirror_lower_triangle(after)
        return after

    def pruned_round(self, before: TopK) -> Scorer:
        # This puts nodes of low degree first in the postings, since only they can score high.
        steps = scaled(self.links, rows=inverse(degrees(self.links)))
        return kernel_scorer(
            pruned.matching_round, _round(steps, before), self._longest, self.exact
        )


Step = LinearStep | MatchingStep
"""A step computes one side's round from the scores of that side's neighbours."""


def _spreading_seconds(links: Matrix, keep: int) -> float:
    lengths = np.minimum(np.bincount(links.indices, minlength=1), pruned.SCAN)
    per_neighbor = lengths[links.indices].sum() / max(links.nnz, 1)
    visited = np.minimum(degrees(links) * keep * per_neighbor / 4, links.nnz).sum()
    keeping = prices.KEPT_SCORE_SECONDS * keep * links.shape[0]
    return float(prices.SPREAD_SECONDS * visited + keeping)


def _round(steps: Matrix, before: TopK) -> pruned.Round:
    postings = heaviest_first(Rows.of(transposed(steps)), pruned.SCAN)
    return pruned.Round(Rows.of(steps), postings, before.targets, before.scores)


def pair_plans(
    own: Step,
    other: Step,
    *,
    rounds: int,
    converge: bool,
    keep: int,
    advice: str = Plan.advice,
    last: Step | None = None,
) -> list[Plan]:
    """Plan the rounds. `other` is `own` on a one-sided graph; `last` replaces the last step."""
    sizes = own.links.shape[0], other.links.shape[0]
    ends_early = converge and isinstance(own, LinearStep)
    pruned_rounds = min(rounds, _PRUNED_ROUNDS) if ends_early else rounds

    def turns(count: int) -> list[Step]:
        return [other if left % 2 else own for left in reversed(range(count))]

    def exactly() -> Scorer:
        scores = _iterate_dense(turns(rounds), own, sizes[rounds % 2], converge)
        return dense.dense_scorer(partial(np.take, scores, axis=0))

    def approximately() -> Scorer:
        lists = TopK.empty(np.arange(sizes[pruned_rounds % 2]), 1)
        for step in _with_progress(turns(pruned_rounds)[:-1]):
            everyone = np.arange(step.links.shape[0])
            lists = TopK.joined(list(score_blocks(step.pruned_round(lists), everyone, keep)))
        return (last or own).pruned_round(lists)

    expected = rounds / 2 if ends_early else rounds
    dense_seconds = (own.dense_seconds() + other.dense_seconds()) / 2 * expected
    pruned_seconds = (own.pruned_seconds(keep) + other.pruned_seconds(keep)) / 2 * pruned_rounds
    pruned_memory: float = prices.KEPT_SCORE_BYTES * keep * max(sizes)
    if isinstance(own, MatchingStep):
        longest = max(degrees(step.links).max(initial=0) for step in (own, other))
        pruned_memory += prices.MATCHING_CELL_BYTES * float(longest) ** 2
    fast = Plan("fast", pruned_memory, pruned_seconds, approximately, advice)
    if last:
        return [fast]
    dense_memory = prices.ROUND_CELL_BYTES * max(sizes) ** 2
    return [Plan("exact", dense_memory, dense_seconds, exactly, advice), fast]


def _with_progress(steps: list[Step]) -> Iterator[Step]:
    with progress.step("Iterating", len(steps)) as advance:
        for step in steps:
            yield step
            advance(1)


def _iterate_dense(steps: list[Step], own: Step, start_size: int, converge: bool) -> Array:
    scores = np.eye(start_size)
    earlier: Array | None = None
    for step in _with_progress(steps):
        scores = step.dense_round(scores)
        np.fill_diagonal(scores, 1)
        if step is own and converge:
            if earlier is not None and _is_close(earlier, scores):
                break
            earlier = scores
    return scores


def _is_close(before: Array, after: Array) -> bool:
    return all(np.abs(a - b).max() < dense.TOLERANCE for a, b in zip(before, after, strict=True))
