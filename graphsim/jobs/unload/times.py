"""Work out the edges' times without one of their loads. These are pure functions on tables.

An edge holds the latest time of all its loads, which cannot be subtracted. Where the load that goes
gave that time, the next latest must be looked up in the other loads' rows.
"""

from collections.abc import Iterable, Iterator

import polars as pl

_PAIR = ["source", "target"]


def marked(left: pl.DataFrame, stored: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """Add each edge's stored `time`, and `loses_time` where it stays and `rows` gave that time."""
    taken = rows.select(*_PAIR, time_taken="time")
    both = stored.select(*_PAIR, "time").join(taken, on=_PAIR)
    loses_time = (pl.col("time") <= pl.col("time_taken")).fill_null(False) & ~pl.col("is_gone")
    joined = left.join(both, on=_PAIR, maintain_order="left")
    return joined.with_columns(loses_time=loses_time).drop("time_taken")


def restored(
    parts: Iterable[pl.DataFrame], others: Iterable[pl.DataFrame]
) -> Iterator[pl.DataFrame]:
    """Yield `marked` edges with their new times. `others` is read once, and only if needed."""
    waiting = []
    for part in parts:
        yield part.remove("loses_time").drop("loses_time")
        waiting.append(part.filter("loses_time").drop("loses_time"))
    if any(map(len, waiting)):
        yield with_latest(pl.concat(waiting), others)


def with_latest(edges: pl.DataFrame, others: Iterable[pl.DataFrame]) -> pl.DataFrame:
    """Give each edge the latest `time` that the other loads' rows have for it, or null."""
    pairs = edges.select(_PAIR)
    found = [pairs.clear().with_columns(time=pl.lit(None, pl.Float64))]
    found += (pairs.join(rows.select(*_PAIR, "time"), on=_PAIR) for rows in others)
    latest = pl.concat(found).group_by(_PAIR).max()
    return edges.drop("time", strict=False).join(
        latest, on=_PAIR, how="left", maintain_order="left"
    )
