"""Endings such as "limited edition", which searchers add to many queries.

A known query with such an ending needs few clicks of its own to be a rewrite: the log vouches for
both of its parts, so whoever plants it brings in no words of their own.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

from graphsim.engines.intent.spelling import LEAST_CLICKS
from graphsim.graph.matrices import Array

LEAST_QUERIES = 5
"""A qualifier is added to at least this many queries."""
MOST_QUALIFIERS = 200
# One word or two. A number alone is none, since it makes another product.
_ENDINGS = r" (\p{L}+)$", r" (\p{L}+ (?:\p{L}+|\d{1,4}))$"


def qualifiers(texts: pl.Series, totals: Array) -> dict[str, float]:
    """Each with the clicks of the busiest query that adds it. A sum would be easier to plant."""
    endings = _extensions(texts, totals).group_by("ending").agg(pl.max("clicks"), pl.len())
    common = endings.filter(pl.col("len") >= LEAST_QUERIES).drop("len")
    return dict(common.sort("clicks", "ending", descending=[True, False])[:MOST_QUALIFIERS].rows())


@dataclass(frozen=True)
class Qualified:
    """Each field has an entry per query."""

    bases: Array
    """The more clicked query to which it adds a qualifier."""
    clicks: Array
    """The lesser of the base's clicks and the qualifier's; 0 where it has none."""

    @classmethod
    def of(cls, texts: pl.Series, totals: Array, known: dict[str, float]) -> Self:
        bases, clicks = np.zeros(len(texts), np.int32), np.zeros(len(texts))
        if known:
            of_ending = pl.col("ending").replace_strict(known, return_dtype=pl.Float64)
            best = (
                _extensions(texts, totals, among=list(known))
                .with_columns(clicks=pl.min_horizontal(of_ending, "base_clicks"))
                .sort("clicks", "base", descending=[True, False])
                .unique("query", keep="first")
            )
            bases[best["query"]], clicks[best["query"]] = best["base"], best["clicks"]
        return cls(bases, clicks)


def _extensions(texts: pl.Series, totals: Array, among: list[str] | None = None) -> pl.DataFrame:
    """A row for each way in which a query is a more clicked one, its base, and an ending."""
    text, ending = pl.col("text"), pl.col("ending")
    queries = pl.DataFrame({"text": texts, "clicks": totals}).with_row_index("query")
    queries = queries.filter(pl.col("clicks") >= LEAST_CLICKS)
    longer = queries.filter(text.str.contains_any(among)) if among else queries
    cut = pl.concat(longer.with_columns(ending=text.str.extract(one)) for one in _ENDINGS)
    cut = cut.filter(ending.is_in(among) if among else ending.is_not_null())
    return (
        cut.with_columns(text.str.strip_suffix(" " + ending))
        .join(queries.rename({"query": "base", "clicks": "base_clicks"}), on="text")
        .filter(pl.col("base_clicks") > pl.col("clicks"))
    )
