"""A qualifier is an ending, such as "limited edition", that searchers add to many queries.

A known query with such an ending needs few clicks of its own to be a rewrite. Both of its parts are
common in the log, so fake clicks on such a query cannot bring in new words.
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
# An ending has one word or two. A number alone is no qualifier, since it makes another product.
_ENDINGS = r" (\p{L}+)$", r" (\p{L}+ (?:\p{L}+|\d{1,4}))$"


def qualifiers(texts: pl.Series, totals: Array) -> dict[str, float]:
    """Map each qualifier to its busiest query's clicks. A sum would be easier to inflate."""
    endings = _extensions(texts, totals).group_by("ending").agg(pl.max("clicks"), pl.len())
    common = endings.filter(pl.col("len") >= LEAST_QUERIES).drop("len")
    return dict(common.sort("clicks", "ending", descending=[True, False])[:MOST_QUALIFIERS].rows())


@dataclass(frozen=True)
class Qualified:
    """This says for each query whether it is a more clicked base query plus a qualifier."""

    bases: Array
    clicks: Array
    """This is the lesser of the base's clicks and the qualifier's, or 0 without a qualifier."""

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
    """List each way to split a query into a more clicked base query and an ending."""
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
