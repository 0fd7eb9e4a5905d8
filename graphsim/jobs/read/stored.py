"""These readers answer from stored lists. They import nothing heavy, so they start at once."""

import logging
from collections.abc import Mapping

from graphsim.domain.decisions import Entry
from graphsim.store import attached, catalog, keys, overlap
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.layout import Side
from graphsim.store.result_choice import check_finished, matching_results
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
        (key,) = keys.meant(database, end, [typed])
        if titles := keys.titles(database, end, [key]):
            check_finished(result)
            warn_if_stale(record, result)
            warn_if_not_computed(result, [key])
            warn_if_untitled(result, titles)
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
        named = _first_and_count(lacking)
        log.warning("%s was computed with --for, and has no list for %s", result.name, named)


def warn_if_untitled(result: ResultRecord, titles: Mapping[str, str | None]) -> None:
    untitled = [key for key, title in titles.items() if not title]
    if untitled and result.option("only_titled"):
        message = "%s was computed with --only-titled, and there is no title for %s"
        log.warning(message, result.name, _first_and_count(untitled))


def _first_and_count(some: list[str]) -> str:
    others = f" and {len(some) - 1:,} more" if len(some) > 1 else ""
    return f"{some[0]!r}{others}"


def check_all_lists(database: Database, record: GraphRecord, result: ResultRecord) -> None:
    """Check a result before all of it is read. This is too slow for a reader of one list."""
    attached.check_nodes(database, record.layout)
    overlap.check_result(database, record, result.name)
    if result.only is not None:
        log.warning("%s was computed with --for, so only the chosen nodes have lists", result.name)
