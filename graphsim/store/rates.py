"""Which of a click graph's stored numbers make its rates."""

from dataclasses import replace
from typing import TYPE_CHECKING

from graphsim.kinds import SHARE_RULE
from graphsim.store.catalog import IMPRESSIONS_RULE, POSITION_RULE, GraphRecord
from graphsim.store.database import Database
from graphsim.store.statements import escaped

if TYPE_CHECKING:
    import polars as pl

_EXPRESSIONS = {
    POSITION_RULE: "coalesce(r.rate, 0.0)",
    IMPRESSIONS_RULE: "r.clicks / toFloat(coalesce(r.impressions, 0))",
    SHARE_RULE: "null",
}


def rate_expression(record: GraphRecord) -> str:
    """The graph's rule in Cypher."""
    if rate := record.layout.rate:
        return f"coalesce(toFloat(r.{escaped(rate)}), 0.0)"
    return _EXPRESSIONS[record.rate_rule]


def rates_of(record: GraphRecord, edges: "pl.DataFrame") -> "pl.Series | None":
    """The same rule, on a table of the edges' properties."""
    if record.rate_rule == IMPRESSIONS_RULE:
        return edges["clicks"] / edges["impressions"]
    return edges["rate"] if record.rate_rule == POSITION_RULE else None


def with_checked_impressions(database: Database, record: GraphRecord) -> GraphRecord:
    """The record with `lacks_impressions` settled by the edges, whatever the loads' order."""
    if not record.needs_impression_check:
        return record
    pairs = database.read_one(record.layout.sides[0].statement("pull/unshown"))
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
