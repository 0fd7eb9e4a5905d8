"""Erase a query: find where it is, commit its tombstone, then remove it.

No message here quotes the text, since messages end up in logs.
"""

import json
import re
import time
from dataclasses import replace

from graphsim.domain.kinds import Kind
from graphsim.errors import UsageError
from graphsim.jobs.decide.job import checked_key
from graphsim.jobs.load.pending import finish_pending_work
from graphsim.store import catalog, keys, traces
from graphsim.store.catalog import GraphRecord
from graphsim.store.database import Database, Run
from graphsim.store.decided_lists import DecidedLists
from graphsim.store.decisions import DecisionStore
from graphsim.store.lease import Lease
from graphsim.summaries import EraseSummary
from graphsim.text.tombstones import Tombstones
from graphsim.text.words import query_key


def erase(database: Database, graph: str, text: str, dry_run: bool) -> EraseSummary:
    record = catalog.graph(database, graph)
    key = _key_to_erase(database, record, text)
    if dry_run:
        return _summary(database, record, key, dry_run=True)
    with Lease(database, graph) as lease:
        record = catalog.graph(database, graph)
        key = _key_to_erase(database, record, text)
        if record.erasing != key:  # or else this run carries on with a killed one
            record = finish_pending_work(lease, record)
        summary = _summary(database, record, key, dry_run=False)
        if record.erasing is None:
            lease.transact(lambda run: _commit(run, record, key, bool(summary.removed)))
        finish_pending_work(lease, catalog.graph(database, graph))
    return summary


def _commit(run: Run, record: GraphRecord, key: str, was_found: bool) -> None:
    """A text that Neo4j does not hold is not written now, or its logs would have it."""
    record = _with_tombstone(record, key)
    # Decisions take no lease, so one may have named the query since the search.
    if was_found or DecisionStore(record.graph).naming(run, key):
        record = _with_erasure_begun(record, key)
    run(record.save())


def _key_to_erase(database: Database, record: GraphRecord, text: str) -> str:
    if record.kind != Kind.CLICKS:
        raise UsageError(
            f"Only queries can be erased, and the graph {record.graph!r} holds {record.kind}. "
            "Check --graph, or take the rows out of its files and load them with --replace."
        )
    queries = record.layout.sources
    key = checked_key(queries, text)
    if record.attachment and keys.known(database, queries, [key]):
        raise UsageError(
            f"The graph {record.graph!r} is attached to your own nodes, which graphsim does not "
            f"change. Remove the query's {queries.end.label} node with DETACH DELETE. Then run "
            "this again, to erase the text from graphsim's records. Nothing was changed."
        )
    return key


def _with_tombstone(record: GraphRecord, key: str) -> GraphRecord:
    """Add the tombstone, except on an attached graph, whose owner may add the node again."""
    if record.attachment:
        return record
    tombstones = Tombstones.from_json(record.tombstones).with_key(key, record.revision)
    return replace(record, tombstones=tombstones.to_json())


def _with_erasure_begun(record: GraphRecord, key: str) -> GraphRecord:
    """A revision that no load accounts for makes every result, and every cache, read the graph."""
    return replace(
        record,
        erasing=key,
        revision=record.revision + 1,
        changed_at=time.time(),
        lacks_impressions=None if record.has_impressions else record.lacks_impressions,
        has_leftovers=not record.attachment,
        leftovers_are_listed=False,
    )


def _places(database: Database, record: GraphRecord, key: str) -> dict[str, int]:
    """Count how often the key occurs in each kind of place that has it."""
    read, queries, store = database.read, record.layout.sources, DecisionStore(record.graph)
    results = [r for r in catalog.results(database, record.graph) if r.side == "queries"]
    lists = [DecidedLists.of(record, result, store) for result in results]
    batches = traces.batches_with(database, record.graph, key)
    rows = [(batch.owner == record.bid_terms, batch.rows_with_key) for batch in batches]
    counts = {
        "nodes": len(keys.known(database, queries, [key])),
        "edges": sum(keys.degrees(database, queries, queries.end.stored([key]))),
        "own_lists": sum(traces.has_list(read, one, key) for one in lists),
        "list_entries": sum(len(traces.lists_with(read, one, key)) for one in lists),
        "decisions": sum(map(len, store.naming(read, key).values())),
        "bid_terms": sum(count for is_bid, count in rows if is_bid),
        "for_keys": sum(key in (result.only or ()) for result in results),
        "changes": traces.count_changes(database, record.graph, key),
        "kept_rows": sum(count for is_bid, count in rows if not is_bid),
    }
    return {place: count for place, count in counts.items() if count}


def _summary(database: Database, record: GraphRecord, key: str, dry_run: bool) -> EraseSummary:
    places, notes = _places(database, record, key), _what_remains(database, record, key)
    has_tombstone = bool(Tombstones.from_json(record.tombstones).among([key]))
    if not (places or has_tombstone or record.attachment):
        notes.append("The graph does not have this query now, but later loads will leave it out")
    erased_before = has_tombstone or record.erasing == key
    return EraseSummary(record.graph, places, erased_before, notes, dry_run)


def _what_remains(database: Database, record: GraphRecord, key: str) -> list[str]:
    notes = []
    if not record.attachment and traces.count_own_relationships(
        database, record.layout.sources, key
    ):
        notes.append(
            "Relationships of your own hold the query's node, so the node stays, with the label "
            "GraphsimErased and without its text. Check the properties that you gave it"
        )
    loads = [*catalog.past_loads(database, record.graph), *catalog.loads(database, record.graph)]
    if filtered := [str(load.revision) for load in loads if _filters_by(load.options, key)]:
        notes.append(
            f"The text stays in the --where of load {', '.join(filtered[-8:])}, which is needed "
            "to know those files again. Only dropping the graph removes that"
        )
    notes += [
        f"The graph {other.graph!r} has this query too. Erase it there with --graph"
        for other in catalog.graphs(database)
        if other.graph != record.graph and _has_query(database, other, key)
    ]
    return notes


def _filters_by(options: str | None, key: str) -> bool:
    conditions = json.loads(options or "{}").get("where") or []
    return any(query_key(re.split("[=<>]+", one, maxsplit=1)[-1]) == key for one in conditions)


def _has_query(database: Database, record: GraphRecord, key: str) -> bool:
    if record.kind != Kind.CLICKS or record.attachment:
        return False
    return bool(keys.known(database, record.layout.sources, [query_key(key)]))
