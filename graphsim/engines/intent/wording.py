"""This module compares the texts of two queries, for many pairs at once."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl
from rapidfuzz.distance import OSA
from rapidfuzz.process import cpdist

from graphsim.engines.terms import UNSPACED, folded, term_vectors
from graphsim.engines.vectors import pair_products
from graphsim.graph.matrices import Array, Matrix, degrees

LEAST_LETTERS = 5
"""In a shorter query, one edit too often makes another word."""
_NUMBER = r"\b\d[\da-z]*\b"
_EXACT_PARTS = rf"\d+|\b\w\w?\b|{UNSPACED}"
"""In these parts one character changes the meaning: "vitamin d" is no typo for "vitamin c"."""


@dataclass(frozen=True)
class Wording:
    """Each field has a row per query. Equal ids stand for equal texts."""

    terms: Matrix
    numbers: Matrix
    """This marks the words that start with a digit, such as 3 or 16gb. The year 2012 is 12."""
    words_id: Array
    """This identifies the text without those numbers, and is 0 where nothing is left."""
    joined: pl.Series
    """This is the text without spaces and punctuation."""
    joined_id: Array
    exact_parts_id: Array
    letters: Array

    @classmethod
    def of(cls, texts: pl.Series, is_clicked: Array) -> Self:
        def ids(text: pl.Expr) -> pl.Expr:
            return text.rank("dense").fill_null(0)

        text, joined = pl.col("text"), pl.col("text").str.replace_all(r"[^\w+#]|_", "")
        table = pl.select(text=folded(pl.lit(texts))).select(
            number=text.str.replace_all(r"\b20(\d\d)\b", "$1").str.extract_all(_NUMBER),
            words_id=ids(text.str.replace_all(rf"{_NUMBER}|\W", "").replace("", None)),
            joined=joined,
            joined_id=ids(joined),
            exact_parts_id=ids(text.str.extract_all(_EXACT_PARTS).list.join(" ")),
            letters=text.str.count_matches(r"\p{L}").cast(pl.Int32),
        )
        numbers = table.select("number").with_row_index().explode("number").drop_nulls().unique()
        entries = numbers["index"].to_numpy(), numbers["number"].rank("dense").to_numpy()
        return cls(
            terms=term_vectors(texts, np.flatnonzero(is_clicked)),
            numbers=Matrix((np.ones(len(numbers)), entries), (len(texts), len(numbers) + 1)),
            words_id=table["words_id"].to_numpy(),
            joined=table["joined"],
            joined_id=table["joined_id"].to_numpy(),
            exact_parts_id=table["exact_parts_id"].to_numpy(),
            letters=table["letters"].to_numpy(),
        )

    def numbers_differ(self, a: Array, b: Array) -> Array:
        """Say for each pair whether each query has a number that the other lacks."""
        count = degrees(self.numbers)
        shared = pair_products(self.numbers, self.numbers, a, b)
        return np.asarray(shared < np.minimum(count[a], count[b]))

    def same_words(self, a: Array, b: Array) -> Array:
        return np.asarray((self.words_id[a] == self.words_id[b]) & (self.words_id[a] > 0))

    def one_edit_apart(self, a: Array, b: Array) -> Array:
        """Say whether at most one letter is added, dropped, changed or swapped, spaces aside."""
        is_close = (self.exact_parts_id[a] == self.exact_parts_id[b]) & (
            (self.letters[b] >= LEAST_LETTERS) & (abs(self.letters[a] - self.letters[b]) <= 1)
        )
        texts = (self.joined.gather(side[is_close]).to_list() for side in (a, b))
        is_close[is_close] = cpdist(*texts, scorer=OSA.distance, score_cutoff=1) <= 1
        is_same = (self.joined_id[a] == self.joined_id[b]) & (self.letters[a] > 0)
        return np.asarray(is_close | is_same)
