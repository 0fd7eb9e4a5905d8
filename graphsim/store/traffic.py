"""How much each node is used: a query's clicks, an item's weights, a paper's links."""

from typing import Any

import polars as pl

from graphsim import progress
from graphsim.engines.plan import in_order
from graphsim.store import keys
from graphsim.store.database import Database, in_halves
from graphsim.store.layout import Side

_SCHEMA = pl.Schema({"key": pl.String, "title": pl.String, "traffic": pl.Float64})


def by_traffic(database: Database, side: Side) -> pl.DataFrame:
    """Every node's key, title and traffic, the busiest first."""
    tables = [pl.DataFrame(schema=_SCHEMA)]
    with progress.step(f"Weighing the {side.name}") as advance:
        pages = keys.pages(database, side, 10_000)
        for table in in_order(lambda page: traffic_of(database, side, page), pages):
            tables.append(table)
            advance(len(table))
    return pl.concat(tables).sort("traffic", "key", descending=[True, False])


def traffic_of(database: Database, side: Side, stored: list[Any]) -> pl.DataFrame:
    """Of those keys that exist."""

    def read(low: int, high: int) -> pl.DataFrame:
        queries = (way.statement("pull/traffic", keys=stored[low:high]) for way in side.ways)
        return pl.concat(pl.DataFrame(database.read_one(query), _SCHEMA) for query in queries)

    table = pl.concat(in_halves(read, 0, len(stored)))
    return table.group_by("key", "title", maintain_order=True).sum()
