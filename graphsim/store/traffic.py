"""Traffic is how much a node is used: a query's clicks, an item's weights, a paper's links."""

from functools import partial
from typing import Any

import polars as pl

from graphsim.runtime import progress
from graphsim.store import keys
from graphsim.store.batches import read_batches
from graphsim.store.database import Database
from graphsim.store.layout import Side

_SCHEMA = pl.Schema({"key": pl.String, "title": pl.String, "traffic": pl.Float64})


def by_traffic(database: Database, side: Side) -> pl.DataFrame:
    """Return every node's key, title and traffic, the busiest first."""
    tables = [pl.DataFrame(schema=_SCHEMA)]
    with progress.step(f"Weighing the {side.name}") as advance:
        for table in read_batches(partial(traffic_of, database, side), keys.pages(database, side)):
            tables.append(table)
            advance(len(table))
    return pl.concat(tables).sort("traffic", "key", descending=[True, False])


def traffic_of(database: Database, side: Side, stored: list[Any]) -> pl.DataFrame:
    """Return the key, title and traffic of those keys that exist."""
    queries = (way.statement("pull/traffic", keys=stored) for way in side.ways)
    table = pl.concat(pl.DataFrame(database.read_one(query), _SCHEMA) for query in queries)
    return table.group_by("key", "title", maintain_order=True).sum()


def total_traffic(database: Database, side: Side) -> float:
    """Return the traffic of all the side's nodes. This reads every edge."""
    query = side.layout.sources.statement("pull/total_traffic")
    return float(database.read_one(query)["traffic"]) * len(side.ways)
