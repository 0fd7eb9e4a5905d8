"""Which of a click graph's stored numbers make its rates."""

from dataclasses import replace

from graphsim.kinds import SHARE_RULE
from graphsim.store.catalog import IMPRESSIONS_RULE, POSITION_RULE, GraphRecord
from graphsim.store.database import Database
from graphsim.store.statements import escaped

_EXPRESSIONS = {
    POSITION_RULE: "coalesce(r.rate, 0.0)",
    IMPRESSIONS_RULE: "toFloat(r.clicks) / coalesce(r.impressions, 0)",
    SHARE_RULE: "null",
}


def rate_expression(record: GraphRecord) -> str:
    """The graph's rule in Cypher."""
    if rate := record.layout.rate:
        return f"coalesce(toFloat(r.{escaped(rate)}), 0.0)"
    return _EXPRESSIONS[record.rate_rule]


def with_checked_impressions(database: Database, record: GraphRecord) -> GraphRecord:
    """The record with `lacks_impressions` settled by the edges, whatever the loads' order."""
    if not record.needs_impression_check:
        return record
    pairs = database.read_one(record.layout.sides[0].statement("pull/unshown"))
    return replace(record, lacks_impressions=2 * pairs["unshown"] > pairs["clicked"])
