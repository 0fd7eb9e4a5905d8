"""This module turns texts into TF-IDF vectors, in any language and without a stemmer."""

import numpy as np
import polars as pl

from graphsim.engines.steps import unit_rows
from graphsim.graph.matrices import Array, Matrix, degrees, scaled, with_values

TRIGRAM_WORDS = 16
"""So many first words also count by their trigrams: a whole title, but not an abstract."""

UNSPACED = r"[\p{Han}\p{Hiragana}\p{Katakana}ー]"
"""These scripts put no space between words."""
_WORD = rf"\p{{N}}+|{UNSPACED}+|[[\p{{L}}\p{{M}}]--{UNSPACED}]+"
_TEXTS_AT_ONCE = 100_000


def folded(text: pl.Expr) -> pl.Expr:
    """Lower the case and remove accents, which searchers often leave out."""
    decomposed = text.str.normalize("NFKD").str.to_lowercase()
    return decomposed.str.replace_all(r"[\u0300-\u036f'’]", "").str.normalize("NFC")


def term_vectors(texts: pl.Series, counted: Array | None = None) -> Matrix:
    """Return unit rows of (1 + ln count) × (1 + ln((1 + texts) ÷ (1 + texts with the term))).

    Only the `counted` texts decide how rare a term is; by default, all texts that have a term.
    """
    counts = _term_counts(texts)
    collection = counts if counted is None else counts[counted]
    with_term = np.bincount(collection.indices, minlength=counts.shape[1])
    idf = 1 + np.log((1 + np.count_nonzero(degrees(collection))) / (1 + with_term))
    return unit_rows(scaled(with_values(counts, 1 + np.log(counts.data)), columns=idf))


def _term_counts(texts: pl.Series) -> Matrix:
    """Count terms, with a row per text and the columns in alphabetical order."""
    table = texts.to_frame("text").with_row_index("row")
    parts = [table.clear(), *table.iter_slices(_TEXTS_AT_ONCE)]
    words = pl.concat(map(_words, parts))
    vocabulary = words.select("word", "is_leading").unique().with_row_index("entry")
    terms = _terms(vocabulary).with_columns(column=pl.col("term").rank("dense") - 1)
    words = words.join(vocabulary, on=["word", "is_leading"])
    by_word = Matrix(
        (words["count"].to_numpy(), (words["row"].to_numpy(), words["entry"].to_numpy())),
        shape=(len(texts), len(vocabulary)),
    )
    word_terms = Matrix(
        (np.ones(len(terms)), (terms["entry"].to_numpy(), terms["column"].to_numpy())),
        shape=(len(vocabulary), terms["term"].n_unique()),
    )
    counts = by_word @ word_terms
    counts.sort_indices()
    return counts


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
    leading = spaced.filter("is_leading", word.str.contains(r"^\P{N}{2}"))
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
