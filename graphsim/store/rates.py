"""Work out a click graph's rates from the numbers on its edges."""

from dataclasses import replace
from typing import TYPE_CHECKING

from graphsim.store.catalog import IMPRESSIONS_RULE, POSITION_RULE, GraphRecord
from graphsim.store.database import Database

if TYPE_CHECKING:
    import polars as pl

_PROPERTIES = {POSITION_RULE: "rate", IMPRESSIONS_RULE: "impressions"}


def rate_property(record: GraphRecord) -> str | None:
    """Name the edge property that rates follow from. None where rates are shares of the clicks."""
    return record.layout.rate or _PROPERTIES.get(record.rate_rule)


def rates(record: GraphRecord, weights: "pl.Series", values: "pl.Series") -> "pl.Series":
    """Return the rates, given the edges' weights and their values of the `rate_property`."""
    return weights / values if record.rate_rule == IMPRESSIONS_RULE else values


def with_checked_impressions(database: Database, record: GraphRecord) -> GraphRecord:
    """Settle `lacks_impressions` from the stored edges, so that the loads' order is irrelevant."""
    if not record.needs_impression_check:
        return record
    pairs = database.read_one(record.layout.sources.statement("pull/unshown"))
    return _with_unshown(record, pairs["unshown"], pairs["clicked"])


def with_impressions_of(record: GraphRecord, rows: "pl.DataFrame") -> GraphRecord:
    """Settle `lacks_impressions` for a graph that consists of these rows."""
    if not record.needs_impression_check:
        return record
    clicked = rows.filter(rows["weight"] > 0)
    views = clicked["impressions"] + clicked.get_column("rate_views", default=0)
    return _with_unshown(record, int((views == 0).sum()), len(clicked))


def _with_unshown(record: GraphRecord, unshown: int, clicked: int) -> GraphRecord:
    return replace(record, lacks_impressions=2 * unshown > clicked)
