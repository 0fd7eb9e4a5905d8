"""The journal batches that stay for as long as a load does: its people, and its days."""

import secrets
from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from graphsim.ingest import days
from graphsim.ingest.log import Log
from graphsim.store.catalog import GraphRecord, part_owner


def with_salt(record: GraphRecord, rows: Log) -> GraphRecord:
    if record.person_salt or rows.by_user.is_empty:
        return record
    return replace(record, person_salt=secrets.token_hex(16))


def separate_days(rows: Log) -> list[str] | None:
    """None where all rows expire together, or never."""
    return [day.isoformat() for day in sorted(rows.days)] if len(rows.days) > 1 else None


def lasting_parts(
    record: GraphRecord, load_id: str, rows: Log
) -> Iterator[tuple[str, str, pl.DataFrame]]:
    """Each batch's owner, step and rows. A day's batches have an owner of their own."""
    is_split = separate_days(rows) is not None
    for table in rows.by_user.pseudonymous(record.person_salt or ""):
        if not is_split:
            yield part_owner(load_id), "people", table.drop("day", strict=False)
            continue
        for (day,), clicks in table.partition_by("day", as_dict=True).items():
            yield part_owner(load_id, str(day)), "people", clicks.drop("day")
    if is_split:
        for day, edges in days.daily_edges(rows.by_day, rows.kind):
            yield part_owner(load_id, str(day)), "edges", rows.usable(edges)
