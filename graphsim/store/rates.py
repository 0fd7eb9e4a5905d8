"""Which of a click graph's stored numbers make its rates."""

from dataclasses import replace
from typing import TYPE_CHECKING

from graphsim.store.catalog import IMPRESSIONS_RULE, POSITION_RULE, GraphRecord
from graphsim.store.database import Database

if TYPE_CHECKING:
    import polars as pl

_PROPERTIES = {POSITION_RULE: "rate", IMPRESSIONS_RULE: "impressions"}


def rate_property(record: GraphRecord) -> str | None:
    """The number on each edge that its rate follows from. None where rates are shares."""
    return record.layout.rate or _PROPERTIES.get(record.rate_rule)


def rates(record: GraphRecord, weights: "pl.Series", values: "pl.Series") -> "pl.Series":
    """From the edges' weights, and their values of that property."""
    return weights / values if record.rate_rule == IMPRESSIONS_RULE else values


def with_checked_impressions(database: Database, record: GraphRecord) -> GraphRecord:
    """The record with `lacks_impressions` settled by the edges, whatever the loads' order."""
    if not record.needs_impression_check:
        return record
    pairs = database.read_one(record.layout.sources.statement("pull/unshown"))
    return _with_unshown(record, pairs["unshown"], pairs["clicked"])


def with_impressions_of(record: GraphRecord, rows: "pl.DataFrame") -> GraphRecord:
    """The same, for a graph that is made of these rows."""
    if not record.needs_impression_check:
        return record
    clicked = rows.filter(rows["weight"] > 0)
    views = clicked["impressions"] + clicked.get_column("rate_views", default=0)
    return _with_unshown(record, int((views == 0).sum()), len(clicked))


def _with_unshown(record: GraphRecord, unshown: int, clicked: int) -> GraphRecord:
    return replace(record, lacks_impressions=2 * unshown > clicked)
