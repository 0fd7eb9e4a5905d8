"""This module finds candidate rewrites, and measures what the log says about each pair."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from graphsim.engines.holdout import AGREEMENT, FREQUENT, ROUNDING
from graphsim.engines.intent.catalogue import Catalogue
from graphsim.engines.intent.qualifiers import Qualified
from graphsim.engines.intent.wording import Comparison, Wording
from graphsim.engines.neighbors import Neighbors
from graphsim.engines.support import needed_clicks, supporting_clicks
from graphsim.engines.titles import QueryWords, TitleWords
from graphsim.engines.vectors import largest_entries, pair_minima, pair_products
from graphsim.graph.matrices import (
    Array,
    Matrix,
    entry_rows,
    per_entry,
    row_shares,
    scaled,
    transposed,
    with_values,
    without_zeros,
)
from graphsim.kernels.base import Rows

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
    is_misspelt: Array
    """The titles have all the query's words, and the rewrite is a near spelling that they lack."""
    is_other_product: Array
    """The rewrite replaces a word that the titles of the query's documents have."""

    @property
    def is_barred(self) -> Array:
        by_clicks = self.is_stray | self.is_other_number | self.lacks_support
        return np.asarray(by_clicks | self.is_misspelt | self.is_other_product)


class Asked(NamedTuple):
    """These are the queries that are to get rewrites, and where their wording is found."""

    queries: Array
    wording: Wording
    words: QueryWords | None
    at: Array
    """This is each query's row in `wording` and `words`."""


class Signals:
    def __init__(
        self,
        clicks: Matrix,
        wording: Wording,
        is_target: Array,
        candidates: int | None,
        qualified: Qualified | None = None,
        titles: TitleWords | None = None,
    ) -> None:
        """`candidates` bounds the search for neighbours by wording; None makes it exact."""
        self.clicks, self.wording, self.is_target = clicks, wording, is_target
        self.qualified = qualified
        self.neighbors = Neighbors(wording.space.vectors, clicks, candidates)
        self.totals, shares = self.neighbors.totals, row_shares(clicks)
        self.shares = Rows.of(shares)
        self.catalogue = titles and Catalogue(titles, shares)
        self.stray_clicks = np.maximum(LEAST_STRAYS, STRAY_FACTOR * np.sqrt(clicks.sum(axis=0)))
        is_main = shares.data >= AGREEMENT - ROUNDING
        self.main_documents = Rows.of(without_zeros(with_values(shares, is_main * 1.0)))
        strength = without_zeros(scaled(shares, np.log1p(self.totals) * is_target))
        self.best_queries = largest_entries(transposed(strength), DIRECT_CANDIDATES)

    def candidates(
        self, queries: Array, more: Matrix | None = None, texts: list[str] | None = None
    ) -> Pairs:
        """Find candidates by shared documents, by wording, and in each query's row of `more`.

        `texts` replace the queries' own.
        """
        asked = self._asked(queries, texts)
        neighbors, expected = self._expected_clicks(asked)
        by_documents = expected @ self.best_queries
        by_documents.sort_indices()
        found = largest_entries(by_documents, DIRECT_CANDIDATES) + neighbors
        found = found if more is None else found + more
        rows, rewrites = entry_rows(found), found.indices
        wanted = self.is_target[rewrites] & (rewrites != queries[rows])
        return self._pairs(asked, expected, rows[wanted], rewrites[wanted])

    def pair(self, query: int, rewrite: int) -> Pairs:
        asked = self._asked(np.array([query], np.int32), None)
        _, expected = self._expected_clicks(asked)
        return self._pairs(asked, expected, np.array([0]), np.array([rewrite]))

    def _asked(self, queries: Array, texts: list[str] | None) -> Asked:
        titles = self.catalogue.words if self.catalogue else None
        if texts is None:
            return Asked(queries, self.wording, titles.queries if titles else None, queries)
        words = titles.typed(texts) if titles else None
        return Asked(queries, self.wording.typed(texts), words, np.arange(len(texts)))

    def _expected_clicks(self, asked: Asked) -> tuple[Matrix, Matrix]:
        """Return the neighbours, and a next click's chances. All neighbours count as one click."""
        cosines = self.neighbors.cosines(asked.wording.terms, asked.at, asked.queries)
        expected = self.clicks[asked.queries] + self.neighbors.lent_shares(cosines)
        expected.data /= per_entry(expected, self.totals[asked.queries] + 1)
        return cosines, expected

    def _pairs(self, asked: Asked, expected: Matrix, rows: Array, rewrites: Array) -> Pairs:
        queries, chances = asked.queries[rows], Rows.of(expected)
        texts = Comparison(asked.wording, self.wording, asked.at[rows], rewrites)
        query_clicks, rewrite_clicks = self.totals[queries], self.totals[rewrites]
        wording, numbers_differ = texts.cosines(), texts.numbers_differ()
        wanted = np.minimum(expected.data / AGREEMENT, 1) / self.stray_clicks[expected.indices]
        backing = pair_products(chances._replace(value=wanted), self.shares, rows, rewrites)
        is_backed = backing * rewrite_clicks >= 1 - ROUNDING
        overlap = pair_minima(self.shares, self.shares, queries, rewrites)
        # Clicks can show that a near spelling means something else, but one or two cannot.
        least_overlap = np.where(query_clicks < FREQUENT, ROUNDING, AGREEMENT - ROUNDING)
        may_be_typo = (query_clicks <= 2) | (overlap >= least_overlap)
        may_be_typo &= rewrite_clicks > query_clicks
        is_typo = texts.within_slips(1, among=may_be_typo) | (may_be_typo & texts.same_letters())
        borrowed = self._borrowed_clicks(chances, rows, rewrites)
        is_misspelt = is_other_product = np.zeros(len(rows), bool)
        if self.catalogue and asked.words:
            is_misspelt = self.catalogue.misspells(asked.words, texts)
            is_other_product = self.catalogue.replaces_wanted_word(
                asked.words, texts, chances, rows
            )
        return Pairs(
            rows=rows,
            queries=queries,
            rewrites=rewrites,
            query_clicks=query_clicks,
            rewrite_clicks=rewrite_clicks,
            overlap=overlap,
            next_click=pair_products(chances, self.main_documents, rows, rewrites),
            wording=wording,
            numbers_differ=numbers_differ,
            is_typo=is_typo,
            is_stray=(wording < SHARED_WORDING) & ~is_backed & ~is_typo,
            is_other_number=numbers_differ & texts.same_words() & (rewrite_clicks < query_clicks),
            borrowed_clicks=borrowed,
            lacks_support=self._lack_support(queries, rewrites, borrowed),
            is_misspelt=is_misspelt,
            is_other_product=is_other_product,
        )

    def _borrowed_clicks(self, expected: Rows, rows: Array, rewrites: Array) -> Array:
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
