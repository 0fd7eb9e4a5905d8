"""This module finds queries that are unfit as rewrites: fragments, misspellings, codes, rare ones.

The log is the dictionary. A query's phrases are compared with their rivals, which are the most
clicked phrases for the same document. So "combat" is a misspelling only where "kombat" brings that
document more clicks.
"""

from enum import IntEnum

import numpy as np
import polars as pl
from rapidfuzz.distance import OSA
from rapidfuzz.process import cpdist

from graphsim.engines.holdout import AGREEMENT, FREQUENT
from graphsim.engines.terms import UNSPACED, folded
from graphsim.graph.matrices import Array, Matrix, degrees, per_entry, row_shares
from graphsim.runtime.threads import in_order

LEAST_CLICKS = 2
RIVALS = 100
"""A document has at most this many rivals. A phrase is a word or two adjacent words."""
CONTINUATION_RATIO = 3
"""A query is unfinished if its last word goes on with one other word so many times as often."""
DOMINANCE_RATIO = 20
"""A rival with this many times the clicks may be one more edit away."""
COMPLETION_SHARE = 0.2
"""A word is cut short if one that is two letters longer has this share of its clicks."""

_WORD = rf"{UNSPACED}|[[\p{{L}}\p{{M}}\p{{N}}+#]--{UNSPACED}]+"
# Ids, dates and the names of campaigns, as links put them in a log; or punctuation alone.
_CODE = r"\b\d{6,}\b|_\S*\d|\d\S*_|^[^\p{L}\p{N}]+$"
_EDGES_AT_ONCE = 100_000


class Flaw(IntEnum):
    NONE = 0
    RARE = 1
    CODE = 2
    FRAGMENT = 3
    MISSPELLING = 4
    VARIANT = 5


def flaws(texts: pl.Series, clicks: Matrix) -> Array:
    """Return each query's `Flaw`."""
    found = np.zeros(len(texts), np.int8)
    edges = _shared_edges(clicks)
    edges = edges.with_columns(
        text=texts.gather(edges["query"]), part=pl.col("document").rank("min") // _EDGES_AT_ONCE
    )
    for flawed in in_order(_flawed, edges.partition_by("part", include_key=False)):
        for flaw, queries in flawed.items():
            found[queries] = np.maximum(found[queries], flaw)
    is_code = texts.str.contains(_CODE).to_numpy()
    if 2 * is_code.sum() < len(texts):  # in a log of ids, ids are what people mean
        found[is_code] = Flaw.CODE
    found[clicks.sum(axis=1) < LEAST_CLICKS] = Flaw.RARE
    return found


def _shared_edges(clicks: Matrix) -> pl.DataFrame:
    """Return the edges of documents with several queries. A query's main edges are `judged`."""
    shares, total = row_shares(clicks), per_entry(clicks, clicks.sum(axis=1))
    largest = per_entry(clicks, shares.max(axis=1).toarray())
    judged = (shares.data >= np.minimum(largest, AGREEMENT)) & (total >= LEAST_CLICKS)
    queries, judges = (np.bincount(clicks.indices, weights) for weights in (None, judged))
    edges = {
        "query": np.repeat(np.arange(clicks.shape[0], dtype=np.uint32), degrees(clicks)),
        "document": clicks.indices,
        "clicks": clicks.data,
        "total": total,
        "judged": judged,
    }
    return pl.DataFrame(edges).filter(((queries > 1) & (judges > 0))[clicks.indices])


def _flawed(edges: pl.DataFrame) -> dict[Flaw, Array]:
    edges = edges.with_columns(words=folded(pl.col("text")).str.extract_all(_WORD))
    edges = edges.filter(pl.col("words").list.len() > 0)
    phrases = _phrases(edges)
    spellings = phrases.group_by("document", "phrase").agg(
        support=pl.col("clicks").sum(), ending=(pl.col("clicks") * pl.col("is_last")).sum()
    )
    judged = phrases.filter("judged").join(spellings, on=["document", "phrase"])
    rivals = (
        spellings.select("document", rival="phrase", rival_support="support")
        .sort("document", "rival_support", "rival", descending=[False, True, False])
        .filter(pl.int_range(pl.len()).over("document") < RIVALS)
    )

    def lacking_the_rival(suspects: pl.DataFrame) -> Array:
        # Or a few planted clicks on "microsofts" would bar "microsoft" from every list.
        is_outdone = (pl.col("total") <= FREQUENT) | (pl.col("rival_support") > FREQUENT)
        own = phrases.select("query", rival="phrase")
        suspects = suspects.filter(is_outdone)
        return suspects.join(own, on=["query", "rival"], how="anti")["query"].to_numpy()

    endings = judged.filter("is_last")
    return {
        Flaw.FRAGMENT: np.append(
            lacking_the_rival(_unfinished(endings, rivals)),
            lacking_the_rival(_truncated(endings, rivals)),
        ),
        Flaw.MISSPELLING: lacking_the_rival(_misspelt(judged, rivals)),
        Flaw.VARIANT: _variants(edges),
    }


def _phrases(edges: pl.DataFrame) -> pl.DataFrame:
    """Return a row for each word of an edge's query, and for each pair of adjacent words."""
    length = pl.col("words").list.len()
    words = (
        edges.select(
            "query", "document", "clicks", "total", "judged", phrase="words", length=length
        )
        .with_columns(place=pl.int_ranges(1, pl.col("length") + 1))
        .explode("phrase", "place")
        .with_columns(is_last=pl.col("place") == pl.col("length"))
    )
    pairs = words.with_columns(phrase=pl.col("phrase").shift() + " " + pl.col("phrase"))
    return pl.concat([words, pairs.filter(pl.col("place") > 1)]).drop("place", "length")


def _is_pair(column: str) -> pl.Expr:
    return pl.col(column).str.contains(" ", literal=True)


def _unfinished(endings: pl.DataFrame, rivals: pl.DataFrame) -> pl.DataFrame:
    """Find queries such as "gears of". A number does not count: "sims" is whole in "sims 3"."""
    continuations = rivals.with_columns(phrase=pl.col("rival").str.extract(r"^(\S+) \D"))
    return endings.join(continuations, on=["document", "phrase"]).filter(
        pl.col("rival_support") >= CONTINUATION_RATIO * pl.col("ending")
    )


def _truncated(endings: pl.DataFrame, rivals: pl.DataFrame) -> pl.DataFrame:
    """Find cut words such as "benf". A number alone is not cut: "3" does not begin "360"."""
    phrase, rival = pl.col("phrase"), pl.col("rival")
    endings = endings.filter(_is_pair("phrase") | ~phrase.str.contains(r"\d$"))
    adds_letters = rival.str.strip_prefix(phrase).str.contains(r"^\p{L}{2,}$")
    needed = pl.col("support") * pl.when(adds_letters).then(COMPLETION_SHARE).otherwise(1)
    return (
        endings.with_columns(start=phrase.str.head(1), is_pair=_is_pair("phrase"))
        .lazy()
        .join(
            rivals.with_columns(start=rival.str.head(1), is_pair=_is_pair("rival")).lazy(),
            on=["document", "start", "is_pair"],
        )
        .filter(rival.str.starts_with(phrase), pl.col("rival_support") > needed)
        .collect()
    )


def _misspelt(judged: pl.DataFrame, rivals: pl.DataFrame) -> pl.DataFrame:
    """Find typos such as "froza" and "if war". Digits must match: 2011 is no typo for 2012."""

    def joined_up(table: pl.DataFrame, column: str) -> pl.LazyFrame:
        text = pl.col(column).str.replace(" ", "", literal=True)
        return table.lazy().with_columns(
            text.alias(f"{column}_text"),
            text.str.len_chars().cast(pl.Int32).alias(f"{column}_length"),
            digits=text.str.replace_all(r"\D+", ""),
        )

    lengths = pl.col("phrase_length"), pl.col("rival_length")
    letters = pl.min_horizontal(lengths) - pl.col("digits").str.len_chars()
    are_words = ~_is_pair("phrase") & ~_is_pair("rival")
    is_dominated = pl.col("rival_support") >= DOMINANCE_RATIO * pl.col("support")
    are_characters = (letters == 2) & pl.col("phrase").str.contains(UNSPACED)
    edits = (
        pl.when(letters >= 6, are_words | is_dominated)
        .then(2)
        .when((letters >= 4) | (are_characters & is_dominated))
        .then(1)
        .otherwise(0)
    )
    pairs = (
        joined_up(judged.select("document", "phrase", "support").unique(), "phrase")
        .join(joined_up(rivals, "rival"), on=["document", "digits"])
        .with_columns(edits=edits)
        .filter(
            pl.col("edits") > 0,
            pl.col("rival_support") > pl.col("support"),
            (lengths[0] - lengths[1]).abs() <= pl.col("edits"),
        )
        .collect()
    )
    texts = pairs["phrase_text"].to_list(), pairs["rival_text"].to_list()
    distances = pl.Series(cpdist(*texts, scorer=OSA.distance, score_cutoff=2))
    # Spacing alone is left to _variants, which is sure to spare one form of each query.
    typos = pairs.filter(distances > 0, distances <= pl.col("edits"))
    return judged.join(typos, on=["document", "phrase"])


def _variants(edges: pl.DataFrame) -> Array:
    """Find queries that differ from a more clicked one only in spaces, accents or punctuation."""
    ranked = edges.sort("total", "query", descending=[True, False])
    is_first = pl.struct("document", pl.col("words").list.join("")).is_first_distinct()
    return ranked.filter(~is_first)["query"].to_numpy()
