"""This module finds candidate rewrites, and measures what the log says about each pair."""

from dataclasses import dataclass

import numpy as np

from graphsim.engines.holdout import AGREEMENT, FREQUENT, ROUNDING
from graphsim.engines.intent.qualifiers import Qualified
from graphsim.engines.intent.support import needed_clicks, supporting_clicks
from graphsim.engines.intent.wording import Wording
from graphsim.engines.plan import score_block
from graphsim.engines.vectors import (
    as_rows,
    largest_entries,
    nearest_scorer,
    pair_minima,
    pair_products,
)
from graphsim.graph.matrices import (
    Array,
    Matrix,
    row_shares,
    scaled,
    transposed,
    with_values,
    without_zeros,
)

NEIGHBORS = 10
"""So many queries of the nearest wording lend their clicks to a query that has few."""
NEIGHBOR_DOCUMENTS = 20
SHRINKAGE = 0.3
"""This weight shrinks what the neighbours lend. Each of them weighs its cubed cosine."""
DIRECT_CANDIDATES = 30
SHARED_WORDING = 0.25
STRAY_FACTOR, LEAST_STRAYS = 0.2, 2
"""A document with c clicks may get 0.2 √c stray clicks, or two, from an unrelated query.
A rewrite that shares no wording with the query needs at least as many on the query's documents."""


@dataclass(frozen=True)
class Pairs:
    """Every array has an entry for each pair of a query and a candidate rewrite."""

    rows: Array
    """This is the query's position among the queries that were asked for."""
    queries: Array
    rewrites: Array
    query_clicks: Array
    rewrite_clicks: Array
    overlap: Array
    """This is Σ min of the two queries' shares of clicks."""
    next_click: Array
    """This is the chance that the query's next click is on a main document of the rewrite."""
    wording: Array
    numbers_differ: Array
    is_typo: Array
    """The query is one edit from the more clicked rewrite, and their clicks do not disagree."""
    is_stray: Array
    """Only stray clicks link the two, as when a search for laptops ends on a best-selling game."""
    is_other_number: Array
    """The rewrite is a less clicked sequel, year or size."""
    borrowed_clicks: Array
    """A rewrite borrows this support if it adds a qualifier to a base that suits the query."""
    lacks_support: Array
    """The rewrite has too few clicks on the query's documents, for the query's traffic."""

    @property
    def is_barred(self) -> Array:
        return np.asarray(self.is_stray | self.is_other_number | self.lacks_support)


class Signals:
    def __init__(
        self,
        clicks: Matrix,
        wording: Wording,
        is_target: Array,
        candidates: int | None,
        qualified: Qualified | None = None,
    ) -> None:
        """`candidates` bounds the search for neighbours by wording; None makes it exact."""
        self.clicks, self.wording, self.is_target = clicks, wording, is_target
        self.qualified = qualified
        self.totals: Array = clicks.sum(axis=1)
        self.shares = row_shares(clicks)
        self.stray_clicks = np.maximum(LEAST_STRAYS, STRAY_FACTOR * np.sqrt(clicks.sum(axis=0)))
        is_main = self.shares.data >= AGREEMENT - ROUNDING
        self.main_documents = without_zeros(with_values(self.shares, is_main * 1.0))
        self.top_documents = largest_entries(self.shares, NEIGHBOR_DOCUMENTS)
        strength = without_zeros(scaled(self.shares, np.log1p(self.totals) * is_target))
        self.best_queries = largest_entries(transposed(strength), DIRECT_CANDIDATES)
        clicked = without_zeros(scaled(wording.terms, np.sign(self.totals)))
        self.nearest = nearest_scorer(wording.terms, clicked, candidates)

    def candidates(self, queries: Array, more: Matrix | None = None) -> Pairs:
        """Find candidates by shared documents, by wording, and in each query's row of `more`."""
        neighbors, expected = self._expected_clicks(queries)
        by_documents = expected @ self.best_queries
        by_documents.sort_indices()
        found = largest_entries(by_documents, DIRECT_CANDIDATES) + neighbors
        rows, rewrites = (found if more is None else found + more).tocoo().coords
        wanted = self.is_target[rewrites] & (rewrites != queries[rows])
        return self._pairs(queries, expected, rows[wanted], rewrites[wanted])

    def pair(self, query: int, rewrite: int) -> Pairs:
        queries = np.array([query], np.int32)
        _, expected = self._expected_clicks(queries)
        return self._pairs(queries, expected, np.array([0]), np.array([rewrite]))

    def _expected_clicks(self, queries: Array) -> tuple[Matrix, Matrix]:
        """Return the neighbours, and a next click's chances. All neighbours count as one click."""
        neighbors = as_rows(score_block(self.nearest, NEIGHBORS, queries), len(self.totals))
        their_clicks, own_clicks = self.totals[neighbors.indices], self.totals[queries]
        weights = with_values(neighbors, neighbors.data**3 * their_clicks / (their_clicks + 1))
        by_wording = scaled(weights, 1 / (weights.sum(axis=1) + SHRINKAGE)) @ self.top_documents
        expected = scaled(self.shares[queries], own_clicks) + by_wording
        expected.sort_indices()
        return neighbors, scaled(expected, 1 / (own_clicks + 1))

    def _pairs(self, asked: Array, expected: Matrix, rows: Array, rewrites: Array) -> Pairs:
        queries, terms = asked[rows], self.wording.terms
        query_clicks, rewrite_clicks = self.totals[queries], self.totals[rewrites]
        wording = pair_products(terms, terms, queries, rewrites)
        wanted = np.minimum(expected.data / AGREEMENT, 1) / self.stray_clicks[expected.indices]
        backing = pair_products(with_values(expected, wanted), self.shares, rows, rewrites)
        is_backed = backing * rewrite_clicks >= 1 - ROUNDING
        overlap = pair_minima(self.shares, self.shares, queries, rewrites)
        numbers_differ = self.wording.numbers_differ(queries, rewrites)
        same_words = self.wording.same_words(queries, rewrites)
        # Clicks can show that a near spelling means something else, but one or two cannot.
        least_overlap = np.where(query_clicks < FREQUENT, ROUNDING, AGREEMENT - ROUNDING)
        may_be_typo = (query_clicks <= 2) | (overlap >= least_overlap)
        is_typo = may_be_typo & (rewrite_clicks > query_clicks)
        is_typo[is_typo] = self.wording.one_edit_apart(queries[is_typo], rewrites[is_typo])
        borrowed = self._borrowed_clicks(expected, rows, rewrites)
        return Pairs(
            rows=rows,
            queries=queries,
            rewrites=rewrites,
            query_clicks=query_clicks,
            rewrite_clicks=rewrite_clicks,
            overlap=overlap,
            next_click=pair_products(expected, self.main_documents, rows, rewrites),
            wording=wording,
            numbers_differ=numbers_differ,
            is_typo=is_typo,
            is_stray=(wording < SHARED_WORDING) & ~is_backed & ~is_typo,
            is_other_number=numbers_differ & same_words & (rewrite_clicks < query_clicks),
            borrowed_clicks=borrowed,
            lacks_support=self._lack_support(queries, rewrites, borrowed),
        )

    def _borrowed_clicks(self, expected: Matrix, rows: Array, rewrites: Array) -> Array:
        if self.qualified is None:
            return np.zeros(len(rows))
        borrowed = self.qualified.clicks[rewrites]
        some = np.flatnonzero(borrowed)
        bases = self.qualified.bases[rewrites[some]]
        next_click = pair_products(expected, self.main_documents, rows[some], bases)
        borrowed[some] *= next_click >= AGREEMENT - ROUNDING
        return np.asarray(borrowed)

    def _lack_support(self, queries: Array, rewrites: Array, borrowed: Array) -> Array:
        needed = needed_clicks(self.totals[queries])
        needed[borrowed >= needed] = 0
        lacks = self.totals[rewrites] < needed
        in_doubt = ~lacks & (needed > 0)  # few pairs, so only these are counted
        support = supporting_clicks(self.clicks, queries[in_doubt], rewrites[in_doubt])
        lacks[in_doubt] = support < needed[in_doubt]
        return np.asarray(lacks)
