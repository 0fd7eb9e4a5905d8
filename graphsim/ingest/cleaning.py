"""Clean a whole load: merge near-duplicate queries, and drop rare queries and huge baskets."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from graphsim.ingest.spill import Spill
from graphsim.text.words import Language

Cleaning = Callable[[pl.DataFrame], pl.DataFrame]
"""A function that renames or removes sources in any table of the load's rows."""


@dataclass(frozen=True)
class CleaningPlan:
    min_clicks: float = 0.0
    merge_duplicates: bool = False
    language: str = "english"
    max_basket: int | None = None


def cleaning(edges: Spill, plan: CleaningPlan, left_out: Counter[str]) -> Cleaning | None:
    if edges.is_empty:
        return None
    if plan.merge_duplicates or plan.min_clicks:
        return _of_queries(edges, plan, left_out)
    return _of_baskets(edges, plan.max_basket, left_out) if plan.max_basket else None


def _of_queries(edges: Spill, plan: CleaningPlan, left_out: Counter[str]) -> Cleaning:
    """As in Co-HITS: merge near-duplicate queries, then drop rare ones."""
    totals = [part.group_by("source").agg(pl.col("weight").sum()) for part in edges]
    queries = pl.concat(totals).sort("weight", "source", descending=[True, False])
    group = queries["source"]
    if plan.merge_duplicates:
        words = Language(plan.language).content_words
        group = pl.Series([" ".join(sorted(words(query))) for query in group], dtype=pl.String)
    # A group goes by its most clicked spelling, which is a query that people really type.
    kept = (
        queries.with_columns(group=group)
        .filter(pl.col("weight").sum().over("group") >= plan.min_clicks)
        .select("source", spelling=pl.col("source").first().over("group"))
    )
    left_out += Counter({"queries below --min-clicks": len(queries) - len(kept)})
    return lambda part: part.join(kept, "source").with_columns(source="spelling").drop("spelling")


def _of_baskets(edges: Spill, most: int, left_out: Counter[str]) -> Cleaning:
    sizes = (part.group_by("source").len() for part in edges)
    large = pl.concat(part.filter(pl.col("len") > most) for part in sizes)
    left_out += Counter({f"baskets of over {most:,} items": len(large)})
    return lambda part: part.join(large, "source", how="anti")
