"""This module turns texts into TF-IDF vectors, in any language and without a stemmer.

Polars reads a whole log. Typed text takes the same steps in plain Python, since Polars needs
milliseconds for even one row. A test holds the two ways equal.
"""

import math
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import polars as pl
import regex

from graphsim.engines.steps import unit_rows
from graphsim.graph.matrices import Array, Matrix, degrees, from_rows, scaled, with_values

TRIGRAM_WORDS = 16
"""So many first words also count by their trigrams: a whole title, but not an abstract."""

UNSPACED = r"[\p{Han}\p{Hiragana}\p{Katakana}ー]"
"""These scripts put no space between words."""
_WORD = rf"\p{{N}}+|{UNSPACED}+|[[\p{{L}}\p{{M}}]--{UNSPACED}]+"
_ACCENTS = r"[\u0300-\u036f'’]"
_HAS_TRIGRAMS = r"^\P{N}{2}"
_TEXTS_AT_ONCE = 100_000


def as_in_polars(pattern: str) -> regex.Pattern[str]:
    return regex.compile(pattern, regex.VERSION1)


_find_words = as_in_polars(_WORD).findall
_replace_accents = as_in_polars(_ACCENTS).sub
_is_unspaced = as_in_polars(UNSPACED).search
_has_trigrams = as_in_polars(_HAS_TRIGRAMS).search


def folded(text: pl.Expr) -> pl.Expr:
    """Lower the case and remove accents, which searchers often leave out."""
    decomposed = text.str.normalize("NFKD").str.to_lowercase()
    return decomposed.str.replace_all(_ACCENTS, "").str.normalize("NFC")


def folded_text(text: str) -> str:
    decomposed = unicodedata.normalize("NFKD", text).lower()
    return unicodedata.normalize("NFC", _replace_accents("", decomposed))


def typed_words(text: str) -> list[str]:
    return _find_words(folded_text(text))


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """It names a matrix's columns."""

    names: pl.Series

    @cached_property
    def columns(self) -> dict[str, int]:
        return {name: column for column, name in enumerate(self.names)}

    def rows(self, values: Sequence[Mapping[str, float]]) -> Matrix:
        """Return a row for each mapping. A name that has no column is left out."""
        columns = self.columns
        known = [{columns[name]: row[name] for name in row if name in columns} for row in values]
        return from_rows(known, len(self.names))


@dataclass(frozen=True, eq=False)
class TermSpace:
    """It holds unit rows of (1 + ln count) × (1 + ln((1 + texts) ÷ (1 + texts with the term)))."""

    vectors: Matrix
    vocabulary: Vocabulary
    rarity: Array
    rarity_of_new_terms: float

    @classmethod
    def of(cls, texts: pl.Series, counted: Array | None = None) -> Self:
        """Only the `counted` texts decide how rare a term is; by default, all that have a term."""
        counts, terms = _term_counts(texts)
        collection = counts if counted is None else counts[counted]
        size = 1 + np.count_nonzero(degrees(collection))
        with_term = np.bincount(collection.indices, minlength=counts.shape[1])
        rarity = 1 + np.log(size / (1 + with_term))
        vectors = unit_rows(scaled(with_values(counts, 1 + np.log(counts.data)), columns=rarity))
        return cls(vectors, Vocabulary(terms), rarity, 1 + math.log(size))

    def typed(self, texts: Sequence[str]) -> Matrix:
        """Return the rows that these texts would have here. New terms only add to their length."""
        return self.vocabulary.rows([self._vector(text) for text in texts])

    def _vector(self, text: str) -> dict[str, float]:
        columns, weights = self.vocabulary.columns, {}
        for term, count in Counter(_typed_terms(text)).items():
            rarity = self.rarity[columns[term]] if term in columns else self.rarity_of_new_terms
            weights[term] = (1 + math.log(count)) * float(rarity)
        length = math.hypot(*weights.values())
        return {term: weight / length for term, weight in weights.items()}


def word_counts(texts: pl.Series) -> pl.DataFrame:
    """Return how often (`count`) each `row` has each `word`, among its leading words or later."""
    table = texts.to_frame("text").with_row_index("row")
    return pl.concat(map(_words, [table.clear(), *table.iter_slices(_TEXTS_AT_ONCE)]))


def _term_counts(texts: pl.Series) -> tuple[Matrix, pl.Series]:
    """Count terms, with a row per text. The terms are the columns, in alphabetical order."""
    words = word_counts(texts)
    vocabulary = words.select("word", "is_leading").unique().with_row_index("entry")
    terms = _terms(vocabulary).with_columns(column=pl.col("term").rank("dense") - 1)
    names = terms["term"].unique().sort()
    words = words.join(vocabulary, on=["word", "is_leading"])
    by_word = Matrix(
        (words["count"].to_numpy(), (words["row"].to_numpy(), words["entry"].to_numpy())),
        shape=(len(texts), len(vocabulary)),
    )
    word_terms = Matrix(
        (np.ones(len(terms)), (terms["entry"].to_numpy(), terms["column"].to_numpy())),
        shape=(len(vocabulary), len(names)),
    )
    counts = by_word @ word_terms
    counts.sort_indices()
    return counts, names


def _words(table: pl.DataFrame) -> pl.DataFrame:
    """Split texts into words. Letters and digits part, so that xbox360 reads as xbox 360."""
    return (
        table.select("row", word=folded(pl.col("text")).str.extract_all(_WORD))
        .with_columns(place=pl.int_ranges(pl.col("word").list.len()))
        .explode("word", "place")
        .drop_nulls()
        .group_by("row", "word", is_leading=pl.col("place") < TRIGRAM_WORDS)
        .len("count")
    )


def _terms(vocabulary: pl.DataFrame) -> pl.DataFrame:
    """List each word's terms. Numbers get no trigrams: 2011 is no misspelling of 2012."""
    word = pl.col("word")
    is_unspaced = word.str.contains(UNSPACED)
    unspaced, spaced = vocabulary.filter(is_unspaced), vocabulary.filter(~is_unspaced)
    leading = spaced.filter("is_leading", word.str.contains(_HAS_TRIGRAMS))
    return pl.concat(
        [
            spaced.select("entry", term=word),
            _ngrams(leading.with_columns(word="<" + word + ">"), 3),
            _ngrams(unspaced, 1),
            _ngrams(unspaced, 2),
        ]
    )


def _ngrams(words: pl.DataFrame, length: int) -> pl.DataFrame:
    last_start = pl.col("word").str.len_chars().cast(pl.Int64) - length
    return (
        words.with_columns(start=pl.int_ranges(last_start + 1))
        .explode("start")
        .drop_nulls()
        .select("entry", term="#" + pl.col("word").str.slice("start", length))
    )


def _typed_terms(text: str) -> Iterator[str]:
    for place, word in enumerate(typed_words(text)):
        if _is_unspaced(word):
            yield from _typed_ngrams(word, 1)
            yield from _typed_ngrams(word, 2)
            continue
        yield word
        if place < TRIGRAM_WORDS and _has_trigrams(word):
            yield from _typed_ngrams(f"<{word}>", 3)


def _typed_ngrams(word: str, length: int) -> list[str]:
    return [f"#{word[start : start + length]}" for start in range(len(word) - length + 1)]
