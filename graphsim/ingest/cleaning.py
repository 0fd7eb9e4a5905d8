"""Co-HITS's cleaning of a click log: merge near-duplicate queries, then drop rare ones."""

from pathlib import Path

import polars as pl

from graphsim.ingest.options import ClickOptions
from graphsim.ingest.spill import Spill
from graphsim.text import Language


def cleaned(edges: Spill, options: ClickOptions, scratch: Path) -> Spill:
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
    result = Spill(scratch, ["source", "target"])
    for part in edges:
        result.add(part.join(kept, on="source").with_columns(source="spelling").drop("spelling"))
    return result
