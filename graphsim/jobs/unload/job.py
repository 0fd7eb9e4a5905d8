"""Take a load back: work out what its edges are without it, journal that, commit, then write."""

import logging
import time
import uuid
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from datetime import date

import polars as pl

from graphsim.domain.kinds import Kind
from graphsim.errors import InputError, UsageError
from graphsim.ingest.literature.library import Library
from graphsim.ingest.literature.matching import match
from graphsim.ingest.opening import scratch_folder
from graphsim.ingest.opening.frames import Input
from graphsim.jobs.load import relinking
from graphsim.jobs.load.pending import finish_pending_work
from graphsim.jobs.unload import remainders, times
from graphsim.jobs.unload.finding import START_ANEW, GivenFiles, choose
from graphsim.jobs.unload.rows import rows_of
from graphsim.runtime import progress
from graphsim.store import catalog, edges, journal
from graphsim.store.catalog import GraphRecord, LoadRecord
from graphsim.store.database import Database
from graphsim.store.lease import Lease
from graphsim.summaries import UnloadSummary

log = logging.getLogger(__name__)

_NO_PAIRS = pl.DataFrame(schema={"source": pl.String, "target": pl.String})


def unload(
    database: Database, graph: str, paths: list[Input], number: int | None, dry_run: bool
) -> list[UnloadSummary]:
    """Take back the loads of some files, or a numbered load, unless they are gone already."""
    record = catalog.graph(database, graph)
    if record.attachment:
        raise UsageError(f"The graph {graph!r} is attached to your own nodes, and has no loads.")
    with scratch_folder() as scratch:
        given = GivenFiles(paths, scratch)
        if dry_run:
            loads, _ = choose(database, record, given, number)
            return [_summary(load, None) for load in loads]
        with Lease(database, graph) as lease:
            record = finish_pending_work(lease, catalog.graph(database, graph))
            loads, remarks = choose(database, record, given, number)
            for remark in remarks:
                log.info("%s", remark)
            return [take_back(lease, load, "unloaded", given) for load in loads]


def expired(database: Database, record: GraphRecord) -> list[LoadRecord]:
    now = time.time()
    if record.next_expiry is None or record.next_expiry > now:
        return []
    loads = catalog.present_loads(database, record.graph)
    return [load for load in loads if load.expires_at and load.expires_at <= now]


def take_back(
    lease: Lease, load: LoadRecord, removal_reason: str, given: GivenFiles | None = None
) -> UnloadSummary:
    """Remove a load from a graph that has no pending work. `given` may hold moved files.

    If a load expires day by day, expiry removes only the days that are due.
    """
    database = lease.database
    record = catalog.graph(database, lease.graph)
    load, rest = _split_at_now(load) if removal_reason == "expired" else (load, None)
    present = catalog.present_loads(database, record.graph)
    others = [kept for other in present if (kept := rest if other.id == load.id else other)]
    removal_id, batches = uuid.uuid4().hex, journal.writer(lease)
    repaired: Counter[str] = Counter()
    if load.has_records:
        pairs = load.pairs
        record, gone = _stage_without_export(batches, database, record, removal_id, others)
    else:
        parts = _remainders(database, record, load, others, given, repaired)
        pairs, gone = _stage_remainders(batches, record, load, removal_id, parts)
    is_listed = record.leftovers_are_listed or not record.has_leftovers
    updated = replace(
        _with_rates(database, record, others, repaired),
        revision=record.revision + 1,
        changed_at=time.time(),
        has_times=any(other.has_times for other in others),
        has_leftovers=True,
        leftovers_are_listed=is_listed and not load.has_records,
        next_expiry=catalog.next_expiry(others),
    )
    removal = LoadRecord(
        record.graph,
        removal_id,
        updated.revision,
        files=load.files,
        digests=[],
        pairs=pairs,
        mode="remove",
        keeps_changes=pairs <= journal.most_kept_pairs(record) and not load.has_records,
        relinks=load.has_records,
        removal_reason=removal_reason,
        follows=record.changed_at,
    )
    ending = rest.save() if rest else catalog.retirement(record.graph, [load], removal_reason)
    lease.write(ending, removal.save(), updated.save())
    finish_pending_work(lease, updated)
    return replace(_summary(load, gone), edges=pairs) if load.days else _summary(load, gone)


def _stage_remainders(
    batches: journal.Writer,
    record: GraphRecord,
    load: LoadRecord,
    removal_id: str,
    parts: Iterable[pl.DataFrame],
) -> tuple[int, int]:
    """Return how many edges change, and how many of those go."""
    pairs = gone = 0
    with progress.step("Staging", load.pairs) as advance:
        for left in parts:
            batches.add(removal_id, "remainders", remainders.as_stored(left, record.layout.kind))
            pairs, gone = pairs + len(left), gone + int(left["is_gone"].sum())
            advance(len(left))
    return pairs, gone


def _stage_without_export(
    batches: journal.Writer,
    database: Database,
    record: GraphRecord,
    removal_id: str,
    others: list[LoadRecord],
) -> tuple[GraphRecord, int]:
    """Match the other exports' references again. Also return how many edges go."""
    before = relinking.stored_links(database, record)
    library = Library.joined(relinking.libraries(database, others))
    after = match(library, before.adopted["key"]).linked
    removed = relinking.stage_removals(batches, database, record, removal_id, before, after)
    # An edge that only moves to another key of its paper is both removed and added.
    gone = max(removed - relinking.stage_additions(batches, removal_id, before, after), 0)
    relinking.stage_details(batches, removal_id, before, after)
    return relinking.with_links(batches, record, after), gone


def _split_at_now(load: LoadRecord) -> tuple[LoadRecord, LoadRecord | None]:
    """Split a load in two: the days that have expired, and the other days, if there are any."""
    if not (load.days and load.expires_at):
        return load, None
    first = date.fromisoformat(load.days[0])
    expiries = [
        load.expires_at + (date.fromisoformat(day) - first).total_seconds() for day in load.days
    ]
    due = max(bisect_right(expiries, time.time()), 1)
    if due == len(load.days):
        return load, None
    # An impression and its click may be of different days, so that count is no longer known.
    rest = replace(load, days=load.days[due:], expires_at=expiries[due], unshown_pairs=None)
    return replace(load, days=load.days[:due]), rest


def _remainders(
    database: Database,
    record: GraphRecord,
    load: LoadRecord,
    others: list[LoadRecord],
    given: GivenFiles | None,
    repaired: Counter[str],
) -> Iterable[pl.DataFrame]:
    """Return the load's edges in parts, as they will be without the load.

    `repaired` counts the edges that stop lacking a sum, while the parts are read.
    """
    kind, parts = record.layout.kind, rows_of(database, record, load, given)
    timed = (other for other in others if other.has_times)
    timed_rows = (rows for other in timed for rows in rows_of(database, record, other, given))
    if remainders.can_subtract(kind, load, others):
        subtracted = (_subtracted(database, record, load, others, part, repaired) for part in parts)
        return times.restored(subtracted, timed_rows) if load.has_times else subtracted
    pairs = pl.concat([_NO_PAIRS, *parts], how="diagonal")
    stored = edges.stored_sums(database, record.layout, pairs)
    plain = (other for other in others if not other.has_records)
    history = [(other.repeats, rows_of(database, record, other, given)) for other in plain]
    history.append(("sum", iter([relinking.stored_links(database, record).edges])))
    left = remainders.replayed(stored, history, kind)
    return [times.with_latest(left, timed_rows) if load.has_times else left]


def _subtracted(
    database: Database,
    record: GraphRecord,
    load: LoadRecord,
    others: list[LoadRecord],
    rows: pl.DataFrame,
    repaired: Counter[str],
) -> pl.DataFrame:
    kind, stored = record.layout.kind, edges.stored_sums(database, record.layout, rows)
    if load.options is None and load.files and not remainders.contains(stored, rows, kind):
        raise InputError(
            f"The graph does not hold the rows that {load.files[0]} gives now, so it was "
            f"loaded with options that are not on record. {START_ANEW}"
        )
    with_impressions = all(other.has_impressions is not False for other in others)
    left = remainders.subtracted(stored, rows, kind, with_impressions)
    repaired.update(remainders.incomplete(stored))
    repaired.subtract(remainders.incomplete(left))
    return times.marked(left, stored, rows) if load.has_times else left


def _with_rates(
    database: Database, record: GraphRecord, others: list[LoadRecord], repaired: dict[str, int]
) -> GraphRecord:
    """Note whether all other loads have rates. `repaired` counts edges that stop lacking a sum."""
    if record.kind != Kind.CLICKS:
        return record

    def all_have(flags: list[bool | None], had_all: bool, column: str) -> bool:
        if False in flags or None not in flags or had_all:
            return False not in flags
        # Loads by earlier releases did not store these flags, so their edges must tell.
        lacking = database.read_one(record.layout.sources.statement("pull/incomplete"))
        return bool(lacking[column] == repaired[column])

    rates = [other.has_rates for other in others]
    impressions = [other.has_impressions for other in others]
    return replace(
        record,
        has_rates=all_have(rates, record.has_rates, "rate_views"),
        has_impressions=all_have(impressions, record.has_impressions, "impressions"),
        lacks_impressions=False if all(other.unshown_pairs == 0 for other in others) else None,
    )


def _summary(load: LoadRecord, gone: int | None) -> UnloadSummary:
    return UnloadSummary(load.graph, load.revision, load.files, load.pairs, gone)
