"""Read all that users chose into memory, with their ratings of 0 and their times."""

import math
from typing import Any

import polars as pl

from graphsim.graph.choices import Choices
from graphsim.graph.keys import positions
from graphsim.runtime import progress
from graphsim.store.batches import read_batches, slices
from graphsim.store.catalog import GraphRecord
from graphsim.store.database import Database
from graphsim.store.keys import KEYS_PER_QUERY
from graphsim.store.known_lists import all_keys

_USERS_PER_QUERY = KEYS_PER_QUERY // 4


def all_choices(database: Database, record: GraphRecord) -> Choices:
    """Read a two-sided graph. Nodes without edges are among its keys too."""
    user_keys, item_keys = (all_keys(database, side) for side in record.layout.sides)
    return choices_among(database, record, user_keys, item_keys)


def choices_among(
    database: Database, record: GraphRecord, user_keys: pl.Series, item_keys: pl.Series
) -> Choices:
    """Read the edges between some sorted keys."""
    users, time = record.layout.sources, record.layout.time if record.has_times else None

    def read(numbers: range) -> pl.DataFrame:
        stored = users.end.stored(user_keys[numbers.start : numbers.stop])
        query = users.statement("pull/choices", keys=stored, time=time, never=-math.inf)
        return _table(database.read_one(query), numbers.start, item_keys)

    tables = [_table({"near": [], "far": [], "weight": [], "time": []}, 0, item_keys)]
    with progress.step("Pulling edges") as advance:
        for table in read_batches(read, slices(range(len(user_keys)), _USERS_PER_QUERY)):
            tables.append(table)
            advance(len(table))
    rows = pl.concat(tables).drop_nulls("target")
    if record.attachment:  # its owner may have parallel edges
        rows = rows.group_by("source", "target").agg(pl.sum("weight"), pl.max("time"))
    return Choices.of(rows, user_keys, item_keys)


def _table(columns: dict[str, Any], first_user: int, item_keys: pl.Series) -> pl.DataFrame:
    table = pl.DataFrame(
        {
            "source": pl.Series(columns["near"], dtype=pl.Int32) + first_user,
            "target": positions(item_keys, pl.Series(columns["far"], dtype=pl.String)),
            "weight": pl.Series(columns["weight"], dtype=pl.Float64),
        }
    )
    times = pl.Series(columns["time"], dtype=pl.Float64)
    return table.with_columns(time=times if len(times) else pl.lit(None, pl.Float64))
