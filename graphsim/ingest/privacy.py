"""Screen rows for erased queries and for personal details. No message quotes such a row."""

from dataclasses import dataclass

import polars as pl

from graphsim.ingest.layouts.source import Rule, Source
from graphsim.ingest.rows import query_keys
from graphsim.text.personal import is_personal
from graphsim.text.tombstones import Tombstones

_DETAILS = "an e-mail address, a phone or card number or a street address"


@dataclass
class PersonalRows:
    count: int = 0
    are_dropped: bool = False

    def screened(self, edges: pl.DataFrame) -> pl.DataFrame:
        found = is_personal(edges["source"])
        self.count += int(found.sum())
        return edges.filter(~found) if self.are_dropped else edges

    def masked(self, preview: list[dict[str, object]]) -> list[dict[str, object]]:
        if not self.count:
            return preview
        found = is_personal(pl.Series([row["source"] for row in preview], dtype=pl.String))
        pairs = zip(preview, found, strict=True)
        return [row | {"source": "(personal)"} if personal else row for row, personal in pairs]

    def remarks(self) -> list[str]:
        if not self.count:
            return []
        if self.are_dropped:
            return [f"Left out rows whose query holds {_DETAILS}: {self.count:,}"]
        return [
            f"Rows whose query holds {_DETAILS}: {self.count:,}. They are loaded, but kept out of "
            "lists and exports; --drop-personal leaves them out of the database too"
        ]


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
