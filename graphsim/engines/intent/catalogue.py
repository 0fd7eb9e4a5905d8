"""Titles tell a right spelling from a typo, and one kind of product from another.

Clicks cannot, where they are few: "leather chair" and "teal chair" lead to many of the same chairs.
"""

import numpy as np

from graphsim.engines.holdout import ROUNDING
from graphsim.engines.intent.wording import Comparison
from graphsim.engines.titles import QueryWords, TitleWords
from graphsim.engines.vectors import pair_products, values_at
from graphsim.graph.matrices import Array, Matrix, entry_rows, transposed
from graphsim.kernels.base import Rows

MOST_SLIPS = 2
DEFINING_SHARE = 0.2
"""A word says what a query wants if this share of its clicks falls on titles with the word."""
KEPT_SHARE = 0.5
"""A rewrite that replaces such a word must keep more than this part of that share."""


class Catalogue:
    def __init__(self, words: TitleWords, shares: Matrix) -> None:
        self.words, self._shares = words, Rows.of(shares)
        self._marks = Rows.of(words.queries.in_titles)
        self._documents = Rows.of(transposed(words.leading))

    def misspells(self, words: QueryWords, pairs: Comparison) -> Array:
        """Say for each pair whether the rewrite is a near spelling that the titles lack."""
        is_right = ~_has_foreign_word(words, pairs.a)
        is_wrong = _has_foreign_word(self.words.queries, pairs.b)
        is_alike = words.count[pairs.a] == self.words.queries.count[pairs.b]
        is_alike &= ~pairs.same_letters()
        return pairs.within_slips(MOST_SLIPS, among=is_right & is_wrong & is_alike)

    def replaces_wanted_word(
        self, words: QueryWords, texts: Comparison, expected: Rows, rows: Array
    ) -> Array:
        """Say for each pair whether the rewrite swaps out a word that its documents lack too.

        `rows` are the pairs' rows in `expected`, which holds the chances of a query's next click.
        """
        own, rewrites = words.in_titles[texts.a], texts.b
        pairs, word = entry_rows(own), own.indices
        is_kept = values_at(self._marks, rewrites[pairs], word) > 0
        adds_a_word = self.words.queries.count[rewrites] > np.bincount(pairs, is_kept, len(rows))
        doubtful = ~is_kept & adds_a_word[pairs]
        pairs, word = pairs[doubtful], word[doubtful]
        wanted = pair_products(expected, self._documents, rows[pairs], word)
        offered = pair_products(self._shares, self._documents, rewrites[pairs], word)
        is_lost = (wanted >= DEFINING_SHARE - ROUNDING) & (
            offered <= KEPT_SHARE * wanted + ROUNDING
        )
        return np.asarray(np.bincount(pairs, is_lost, len(rows)) > 0)


def _has_foreign_word(words: QueryWords, rows: Array) -> Array:
    starts = words.in_titles.indptr
    return np.asarray(starts[rows + 1] - starts[rows] < words.count[rows])
