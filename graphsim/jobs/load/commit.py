"""Commit a load: copy its rows into the journal, and then save its record."""

import secrets
import time
import uuid
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import polars as pl

from graphsim.arguments import durations
from graphsim.errors import InputError
from graphsim.ingest import days, origins
from graphsim.ingest.layouts.source import Source
from graphsim.ingest.literature.matching import Linked
from graphsim.ingest.log import Log
from graphsim.ingest.options import LoadOptions
from graphsim.jobs.load import relinking
from graphsim.runtime import progress
from graphsim.store import catalog, journal, keys, sharing
from graphsim.store.catalog import READER, GraphRecord, LoadRecord, part_owner
from graphsim.store.database import Database
from graphsim.store.lease import Lease


@dataclass(frozen=True)
class Provenance:
    """Where a load's rows came from, so that they can be read again. A partition has no files."""

    options: LoadOptions | None = None
    sources: list[tuple[Source, int]] = field(default_factory=list)
    """Each source comes with the number of times that its content was loaded before."""
    files: list[origins.Origin] = field(default_factory=list)


def nothing_to_load() -> InputError:
    return InputError(
        "The files hold no usable rows, so nothing was changed. Check them with --dry-run."
    )


def commit(lease: Lease, record: GraphRecord, rows: Log, provenance: Provenance) -> GraphRecord:
    """Stage the rows, and record the load in one transaction. No node or edge changes yet."""
    database, graph, load_id = lease.database, lease.graph, uuid.uuid4().hex
    sharing.ensure_key_constraints(database, record.layout)
    batches = journal.writer(lease)
    replacing = bool(provenance.options and provenance.options.replace)
    is_empty = not any(next(keys.pages(database, side, 1), None) for side in record.layout.sides)
    mode = "create" if is_empty else "replace" if replacing else "merge"
    present = catalog.present_loads(database, graph)
    staying, replaced = ([], present) if replacing else (present, [])
    if rows.library or (replacing and record.linked_papers):
        record = _stage_relinking(batches, database, record, rows, staying, load_id, mode)
    with progress.step("Staging") as advance:
        for step, table in rows.tables():
            if not rows.library:
                batches.add(load_id, step, rows.usable(table))
            advance(len(table))
    if not (rows.pairs or len(rows.record_keys)):
        raise nothing_to_load()
    entry, updated = records_after(record, staying, load_id, mode, rows, provenance)
    if any(load.has_records for load in replaced):
        entry = replace(entry, relinks=True)
    with progress.step("Staging by person and day") as advance:
        for owner, step, table in lasting_parts(updated, entry, rows):
            batches.add(owner, step, table)
            advance(len(table))
    lease.write(catalog.retirement(graph, replaced, "replaced"), entry.save(), updated.save())
    return updated


def _stage_relinking(
    batches: journal.Writer,
    database: Database,
    record: GraphRecord,
    rows: Log,
    staying: list[LoadRecord],
    load_id: str,
    mode: str,
) -> GraphRecord:
    """Stage a load of exports, or what a load that replaces exports must remove of them."""
    before = relinking.stored_links(database, record)
    if rows.library and staying:
        taken = relinking.taken_keys(database, record, staying, before)
        rows.link(relinking.libraries(database, staying), taken)
    after = rows.linked or Linked()
    if mode == "merge":
        relinking.stage_removals(batches, database, record, load_id, before, after)
        if not before.keys().is_in(after.keys().implode()).all():
            record = replace(record, has_leftovers=True, leftovers_are_listed=False)
    relinking.stage_additions(batches, load_id, before if mode == "merge" else Linked(), after)
    relinking.stage_details(batches, load_id, Linked() if mode == "create" else before, after)
    return relinking.with_links(batches, record, after)


def lasting_parts(
    record: GraphRecord, load: LoadRecord, rows: Log
) -> Iterator[tuple[str, str, pl.DataFrame]]:
    """Yield the owner, step and rows of each table that the journal keeps as long as the load."""
    for table in rows.by_user.pseudonymous(record.person_salt or ""):
        if not load.days:
            yield part_owner(load.id), "people", table.drop("day", strict=False)
            continue
        for (day,), clicks in table.partition_by("day", as_dict=True).items():
            yield part_owner(load.id, str(day)), "people", clicks.drop("day")
    if rows.library:
        for step, table in relinking.steps_of(rows.library):
            yield part_owner(load.id), step, table
    if load.days:
        for day, edges in days.daily_edges(rows.by_day, rows.kind):
            yield part_owner(load.id, str(day)), "edges", rows.usable(edges)


def records_after(
    record: GraphRecord,
    staying: list[LoadRecord],
    load_id: str,
    mode: str,
    rows: Log,
    provenance: Provenance,
) -> tuple[LoadRecord, GraphRecord]:
    """Return the records of a new load and of its graph, given the earlier loads that stay."""
    options, now = provenance.options, time.time()
    is_small = rows.pairs <= journal.most_kept_pairs(record)
    entry = LoadRecord(
        record.graph,
        load_id,
        record.revision + 1,
        files=[source.name for source, _ in provenance.sources],
        digests=[source.digest for source, _ in provenance.sources],
        pairs=rows.pairs,
        mode=mode,
        keeps_changes=mode == "merge" and not rows.library and is_small,
        repeats=getattr(options, "repeats", "sum"),
        reader=READER,
        expires_at=_expiry(options, rows, now),
        days=[day.isoformat() for day in sorted(rows.days)] if len(rows.days) > 1 else None,
        loaded_at=now,
        follows=record.changed_at,
        has_rates=rows.has_rates,
        has_impressions=rows.has_impressions,
        unshown_pairs=rows.unshown_pairs,
        has_times=rows.has_times,
        has_records=bool(rows.library),
        relinks=bool(rows.library),
        options=options.to_json() if options else None,
        origins=origins.to_json(provenance.files),
        copies=[copies for _, copies in provenance.sources],
    )
    new_salt = None if rows.by_user.is_empty else secrets.token_hex(16)
    return entry, replace(
        _with_rates(record, rows, is_added=bool(staying)),
        revision=entry.revision,
        changed_at=now,
        has_times=any(load.has_times for load in [*staying, entry]),
        has_leftovers=record.has_leftovers or mode == "replace",
        leftovers_are_listed=record.leftovers_are_listed and mode != "replace",
        next_expiry=catalog.next_expiry([*staying, entry]),
        person_salt=record.person_salt or new_salt,
    )


def _expiry(options: LoadOptions | None, rows: Log, now: float) -> float | None:
    if rows.window:
        return rows.window.expiry_of(min(rows.days))
    return now + durations.seconds_in("--keep", options.keep) if options and options.keep else None


def _with_rates(record: GraphRecord, rows: Log, is_added: bool) -> GraphRecord:
    """Note whether all the graph's edges will have rates and impressions once the rows are in."""
    surely_shown = not rows.unshown_pairs and (record.lacks_impressions is False or not is_added)
    return replace(
        record,
        has_rates=rows.has_rates and (record.has_rates or not is_added),
        has_impressions=rows.has_impressions and (record.has_impressions or not is_added),
        lacks_impressions=False if surely_shown else None,
    )
