"""Leave out the rows of erased queries."""

import polars as pl

from graphsim.ingest.layouts.source import Rule, Source
from graphsim.ingest.rows import query_keys
from graphsim.text.tombstones import Tombstones


def without_erased_rows(
    source: Source, block: pl.DataFrame, tombstones: Tombstones | None
) -> pl.DataFrame:
    """Drop rows of erased queries. That includes bad rows, whose reports would quote the query."""
    if not tombstones:
        return block
    spellings = block.select(pl.col("source").drop_nulls().unique())
    spellings = spellings.with_columns(key=query_keys(pl.col("source")))
    erased = spellings.filter(_is_erased(spellings, "key", tombstones))["source"].to_list()
    rule = Rule("rows of erased queries", pl.col("source").is_in(erased))
    return source.tally.without(block, rule, even_if_bad=True) if erased else block


def without_erased_keys(table: pl.DataFrame, column: str, tombstones: Tombstones) -> pl.DataFrame:
    return table.remove(_is_erased(table, column, tombstones)) if tombstones else table


def _is_erased(table: pl.DataFrame, column: str, tombstones: Tombstones) -> pl.Expr:
    return pl.col(column).is_in(tombstones.among(table[column].unique().to_list()))
