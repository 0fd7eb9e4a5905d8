"""This module compares the texts of two queries, for many pairs at once.

As in `engines.terms`, Polars reads the log, and plain Python reads typed text.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import polars as pl
from rapidfuzz.distance import OSA
from rapidfuzz.process import cpdist

from graphsim.engines.terms import (
    UNSPACED,
    TermSpace,
    Vocabulary,
    as_in_polars,
    folded,
    folded_text,
)
from graphsim.engines.vectors import pair_products
from graphsim.graph.keys import keys_at
from graphsim.graph.matrices import Array, Matrix
from graphsim.kernels.base import Rows

LEAST_LETTERS = 5
"""In a shorter query, one edit too often makes another word."""
_NUMBER = as_in_polars(r"\b\d[\da-z]*\b")
_YEAR = as_in_polars(r"\b20(\d\d)\b")
_NO_WORD = as_in_polars(rf"{_NUMBER.pattern}|\W")
_GAP = as_in_polars(r"[^\w+#]|_")
_LETTER = as_in_polars(r"\p{L}")
_EXACT_PARTS = as_in_polars(rf"\d+|\b\w\w?\b|{UNSPACED}")
"""In these parts one character changes the meaning: "vitamin d" is no typo for "vitamin c"."""


@dataclass(frozen=True)
class Wording:
    """Each field up to `letters` has a row per query. Equal ids stand for equal texts."""

    terms: Rows
    numbers: Rows
    """This marks the words that start with a digit, such as 3 or 16gb. The year 2012 is 12."""
    number_count: Array
    words_id: Array
    """This identifies the text without those numbers, and is 0 where nothing is left."""
    joined: pl.Series
    """This is the text without spaces and punctuation."""
    joined_id: Array
    exact_parts_id: Array
    letters: Array
    space: TermSpace
    known_numbers: Vocabulary

    @classmethod
    def of(cls, texts: pl.Series, is_clicked: Array) -> Self:
        text = pl.col("text")
        table = pl.select(text=folded(pl.lit(texts))).select(
            number=text.str.replace_all(_YEAR.pattern, "$1").str.extract_all(_NUMBER.pattern),
            words=text.str.replace_all(_NO_WORD.pattern, ""),
            joined=text.str.replace_all(_GAP.pattern, ""),
            exact_parts=text.str.extract_all(_EXACT_PARTS.pattern).list.join(" "),
            letters=text.str.count_matches(_LETTER.pattern).cast(pl.Int32),
        )
        numbers = table.select("number").with_row_index().explode("number").drop_nulls().unique()
        names = numbers["number"].unique().sort()
        entries = numbers["index"].to_numpy(), numbers["number"].rank("dense").to_numpy() - 1
        space = TermSpace.of(texts, np.flatnonzero(is_clicked))
        return cls(
            terms=Rows.of(space.vectors),
            numbers=Rows.of(Matrix((np.ones(len(numbers)), entries), (len(texts), len(names)))),
            number_count=np.bincount(entries[0], minlength=len(texts)),
            words_id=_ids(table["words"]),
            joined=table["joined"],
            joined_id=_ids(table["joined"]),
            exact_parts_id=_ids(table["exact_parts"]),
            letters=table["letters"].to_numpy(),
            space=space,
            known_numbers=Vocabulary(names),
        )

    def typed(self, texts: Sequence[str]) -> Self:
        """Return the wording of other texts, which can be compared with this one."""
        plain = [folded_text(text) for text in texts]
        numbers = [dict.fromkeys(_NUMBER.findall(_YEAR.sub(r"\1", text)), 1.0) for text in plain]
        joined = [_GAP.sub("", text) for text in plain]
        return replace(
            self,
            terms=Rows.of(self.space.typed(texts)),
            numbers=Rows.of(self.known_numbers.rows(numbers)),
            number_count=np.array([len(own) for own in numbers]),
            words_id=_ids(_NO_WORD.sub("", text) for text in plain),
            joined=pl.Series(joined, dtype=pl.String),
            joined_id=_ids(joined),
            exact_parts_id=_ids(" ".join(_EXACT_PARTS.findall(text)) for text in plain),
            letters=np.array([len(_LETTER.findall(text)) for text in plain]),
        )


def _ids(texts: Iterable[str]) -> Array:
    """Hashes have 64 bits, and that of "" is 0. They compare only within one process."""
    return np.fromiter(map(hash, texts), np.int64)


@dataclass(frozen=True)
class Comparison:
    """It compares the rows `a` of the queries' wording with the rows `b` of the rewrites'."""

    queries: Wording
    rewrites: Wording
    a: Array
    b: Array

    def cosines(self) -> Array:
        return pair_products(self.queries.terms, self.rewrites.terms, self.a, self.b)

    def numbers_differ(self) -> Array:
        """Say for each pair whether each query has a number that the other lacks."""
        own, other = self.queries, self.rewrites
        shared = pair_products(own.numbers, other.numbers, self.a, self.b)
        return np.asarray(shared < np.minimum(own.number_count[self.a], other.number_count[self.b]))

    def same_words(self) -> Array:
        own = self.queries.words_id[self.a]
        return np.asarray((own == self.rewrites.words_id[self.b]) & (own != 0))

    def same_letters(self) -> Array:
        """Say for each pair whether the two differ only in spaces, accents or punctuation."""
        is_same = self.queries.joined_id[self.a] == self.rewrites.joined_id[self.b]
        return np.asarray(is_same & (self.queries.letters[self.a] > 0))

    def within_slips(self, most: int, among: Array) -> Array:
        """Say whether at most so many letters are added, dropped, changed or swapped."""
        own, other, a, b = self.queries, self.rewrites, self.a, self.b
        is_close: Array = among & (own.exact_parts_id[a] == other.exact_parts_id[b])
        is_close &= other.letters[b] >= LEAST_LETTERS
        is_close &= abs(own.letters[a] - other.letters[b]) <= most
        if is_close.any():
            texts = keys_at(own.joined, a[is_close]), keys_at(other.joined, b[is_close])
            is_close[is_close] = cpdist(*texts, scorer=OSA.distance, score_cutoff=most) <= most
        return is_close
