"""This module finds the words of the documents' titles, in the titles and in the queries."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

from graphsim.engines.terms import Vocabulary, typed_words, word_counts
from graphsim.graph.matrices import Array, Matrix


@dataclass(frozen=True, eq=False)
class QueryWords:
    """Both fields have a row for each query."""

    in_titles: Matrix
    """This marks the query's words that some title has."""
    count: Array
    """This is its number of distinct words, whether a title has them or not."""


@dataclass(frozen=True, eq=False)
class TitleWords:
    """Each matrix has a column for every word that some title has."""

    counts: Matrix
    """How often each document has each word, in its title or its longer text."""
    leading: Matrix
    """This marks each document's first words, which are its title."""
    queries: QueryWords
    vocabulary: Vocabulary

    @classmethod
    def of(cls, titles: pl.Series, queries: pl.Series) -> Self | None:
        """Return None if no title has a word."""
        in_titles = word_counts(titles.filter(titles != ""))
        if not len(in_titles):
            return None
        in_titles = in_titles.with_columns(row=(titles != "").arg_true().gather(in_titles["row"]))
        columns = in_titles.select("word").unique().sort("word").with_row_index("column")

        def matrix(words: pl.DataFrame, size: int) -> Matrix:
            entries = words.join(columns, on="word").cast({"row": pl.Int32, "column": pl.Int32})
            places = entries["row"].to_numpy(), entries["column"].to_numpy()
            return Matrix((entries["count"].to_numpy(), places), (size, len(columns)), np.float64)

        in_queries = word_counts(queries).select("row", "word", count=1).unique()
        lengths = np.bincount(in_queries["row"].to_numpy(), minlength=len(queries))
        return cls(
            counts=matrix(in_titles, len(titles)),
            leading=matrix(in_titles.filter("is_leading").with_columns(count=1), len(titles)),
            queries=QueryWords(matrix(in_queries, len(queries)), lengths),
            vocabulary=Vocabulary(columns["word"]),
        )

    def typed(self, texts: Sequence[str]) -> QueryWords:
        words = [dict.fromkeys(typed_words(text), 1.0) for text in texts]
        return QueryWords(self.vocabulary.rows(words), np.array([len(own) for own in words]))
