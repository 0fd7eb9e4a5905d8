"""Cleaning that needs a whole load: near-duplicate and rare queries, and oversized baskets."""

from collections import Counter
from pathlib import Path

import polars as pl

from graphsim.ingest.options import ClickOptions
from graphsim.ingest.spill import Spill
from graphsim.text import Language


def cleaned(edges: Spill, options: ClickOptions, scratch: Path, left_out: Counter[str]) -> Spill:
    """As in Co-HITS: merge near-duplicate queries, then drop rare ones."""
    totals = [part.group_by("source").agg(pl.col("weight").sum()) for part in edges]
    if not totals:
        return edges
    queries = pl.concat(totals).sort("weight", "source", descending=[True, False])
    group = queries["source"]
    if options.merge_duplicates:
        words = Language(options.language).content_words
        group = pl.Series([" ".join(sorted(words(query))) for query in group], dtype=pl.String)
    # A group goes by its most clicked spelling, which is a query that people really type.
    kept = (
        queries.with_columns(group=group)
        .filter(pl.col("weight").sum().over("group") >= options.min_clicks)
        .select("source", spelling=pl.col("source").first().over("group"))
    )
    left_out += Counter({"queries below --min-clicks": len(queries) - len(kept)})
    result = Spill(scratch, ["source", "target"])
    for part in edges:
        result.add(part.join(kept, on="source").with_columns(source="spelling").drop("spelling"))
    return result


def without_large_baskets(edges: Spill, most: int, scratch: Path, left_out: Counter[str]) -> Spill:
    result = Spill(scratch, ["source", "target"])
    for part in edges:
        is_large = pl.len().over("source") > most
        large = part.filter(is_large)["source"].n_unique()
        left_out += Counter({f"baskets of over {most:,} items": large})
        result.add(part.remove(is_large))
    return result
