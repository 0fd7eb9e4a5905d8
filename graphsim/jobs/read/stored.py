"""These readers answer from stored lists. They import nothing heavy, so they start at once."""

import logging
import math
from collections.abc import Iterable, Mapping
from typing import Any

from graphsim.domain.decisions import Entry
from graphsim.domain.kinds import Kind
from graphsim.errors import NotFoundError, UsageError
from graphsim.store import attached, catalog, keys, overlap
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.layout import Side
from graphsim.store.result_choice import check_finished, finished_result, matching_results
from graphsim.summaries import Similar

log = logging.getLogger(__name__)

ALL = 2**31 - 1


def ranked(entries: list[Entry], titles: Mapping[str, str | None]) -> list[Similar]:
    return [
        Similar(entry.key, entry.score, rank, titles.get(entry.key))
        for rank, entry in enumerate(entries, start=1)
    ]


def titled(database: Database, side: Side, entries: list[Entry]) -> list[Similar]:
    """Rank a list that was computed just now, and add its titles."""
    return ranked(entries, keys.titles(database, side, [entry.key for entry in entries]))


def similar(
    database: Database,
    graph: str,
    typed: str,
    name: str | None,
    side: str | None,
    limit: int | None,
) -> list[Similar]:
    record = catalog.graph(database, graph)
    results = matching_results(database, record, name, side)
    for result in results:
        end = record.side_of(result)
        key = end.key_of(typed)
        if keys.titles(database, end, [key]):
            check_finished(result)
            warn_if_stale(record, result)
            warn_if_not_computed(result, [key])
            stored = end.end.stored([key])[0]
            query = end.statement("lists/similar", key=stored, name=result.name, limit=limit or ALL)
            rows = enumerate(database.read(query), start=1)
            return [Similar(rank=rank, **row) for rank, row in rows]
    end = record.layout.side(results[0].side)
    raise keys.unknown_key(database, end, end.key_of(typed))


def warn_if_stale(record: GraphRecord, result: ResultRecord) -> None:
    if result.is_stale(record):
        log.info("%s is older than the graph; 'graphsim worker --once' refreshes it", result.name)


def warn_if_not_computed(result: ResultRecord, wanted: list[str]) -> None:
    if lacking := [key for key in wanted if not result.has_list_of(key)]:
        others = f" and {len(lacking) - 1:,} more" if len(lacking) > 1 else ""
        log.warning(
            "%s was computed with --for, and has no list for %r%s", result.name, lacking[0], others
        )


def check_all_lists(database: Database, record: GraphRecord, result: ResultRecord) -> None:
    """Check a result before all of it is read. This is too slow for a reader of one list."""
    attached.check_nodes(database, record.layout)
    overlap.check_result(database, record, result.name)
    if result.only is not None:
        log.warning("%s was computed with --for, so only the chosen nodes have lists", result.name)


def item_side(record: GraphRecord) -> Side:
    """Return the side that is recommended: items, results or papers."""
    return record.layout.sides[-1]


def check_basket(side: Side, user: str | None, typed_items: Iterable[str] | None) -> None:
    if (user is None) == (typed_items is None):
        raise UsageError("Give either some items or --user.")
    if user is not None and not side.layout.kind.two_sided:
        raise UsageError(f"The graph {side.layout.graph!r} has no users. Give some items instead.")


def basket_of(
    database: Database, side: Side, user: str | None, typed_items: Iterable[str] | None
) -> list[str]:
    """Return a stored user's items, or those of the typed ones that exist."""
    check_basket(side, user, typed_items)
    if user is not None:
        users = side.opposite
        stored = users.end.stored(keys.existing(database, users, [user]))
        query = users.statement("pull/edges", keys=stored, rate=None)
        return sorted(set(map(str, database.read_one(query)["far"])))
    wanted = sorted(set(map(side.key_of, typed_items or ())))
    known = keys.titles(database, side, wanted)
    unknown = [keys.unknown_key(database, side, key) for key in wanted if key not in known]
    if not known:
        raise (
            unknown[0] if unknown else NotFoundError("The basket is empty. Give at least one item.")
        )
    for error in unknown:
        log.warning("Left out of the basket: %s", error.message)
    return list(known)


def declined_by(database: Database, items: Side, user: str | None) -> list[str]:
    """Return the items that a stored user rated 0."""
    if user is None or items.layout.kind is not Kind.ITEMS:
        return []
    users, key = items.opposite, items.opposite.key_of(user)
    return declined_by_each(database, users, users.end.stored([key])).get(key, [])


def declined_by_each(database: Database, users: Side, stored: list[Any]) -> dict[str, list[str]]:
    rows = database.read(users.statement("pull/declined", keys=stored))
    return {row["user"]: row["items"] for row in rows}


def recommend(
    database: Database,
    graph: str,
    user: str | None,
    typed_items: Iterable[str] | None,
    name: str | None,
    limit: int,
) -> list[Similar]:
    record = catalog.graph(database, graph)
    side = item_side(record)
    result = finished_result(database, record, name, side.name)
    items = basket_of(database, side, user, typed_items)
    warn_if_stale(record, result)
    warn_if_not_computed(result, items)
    basket = side.end.stored(items)
    declined = side.end.stored(declined_by(database, side, user))
    query = side.statement(
        "lists/recommend", basket=basket, declined=declined, name=result.name, limit=limit
    )
    # Summed here, so that a score's last digit does not depend on the order of the edges.
    return [
        Similar(row["key"], math.fsum(row["parts"]), rank, row["title"])
        for rank, row in enumerate(database.read(query), start=1)
    ]
