"""A library holds what some exports say, before any reference is matched."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import polars as pl

from graphsim.ingest.literature.work import Work

WORK = pl.Schema(
    dict.fromkeys(Work._fields, pl.String()) | {"keeps_id": pl.Boolean(), "year": pl.Int64()}
)
REFERENCE = pl.Schema({"record": pl.Int64(), **WORK})
PAIR = pl.Schema({"source": pl.String(), "target": pl.String()})


class Library(NamedTuple):
    """The journal keeps these tables under their names, so their columns are a stored format."""

    records: pl.DataFrame = WORK.to_frame()
    references: pl.DataFrame = REFERENCE.to_frame()
    """`record` is the citing paper's row in `records`."""
    links: pl.DataFrame = PAIR.to_frame()
    """The rows of plain edge lists that were loaded in one command with exports."""

    @classmethod
    def joined(cls, parts: Iterable["Library"]) -> Self:
        records, references, links = ([empty] for empty in cls())
        before = 0
        for part in parts:
            records.append(part.records)
            references.append(part.references.with_columns(pl.col("record") + before))
            links.append(part.links)
            before += len(part.records)
        return cls(pl.concat(records), pl.concat(references), pl.concat(links))
