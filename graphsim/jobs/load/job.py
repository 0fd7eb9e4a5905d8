"""Load files into a graph: read and check everything, copy it to the journal, commit, write."""

import logging
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import polars as pl

from graphsim.domain.kinds import Kind
from graphsim.errors import UsageError
from graphsim.ingest import growth, origins
from graphsim.ingest.layouts.source import Source
from graphsim.ingest.literature.matching import WAYS
from graphsim.ingest.log import Log
from graphsim.ingest.opening import Given, scratch_folder
from graphsim.ingest.opening.files import InputFile
from graphsim.ingest.options import ItemOptions, LoadOptions
from graphsim.ingest.reading import read_log
from graphsim.ingest.side_files import read_titles
from graphsim.ingest.sources import LoadPlan, open_files, open_sources
from graphsim.jobs.hold.by_hand import accepting
from graphsim.jobs.load import checks, paper_notes
from graphsim.jobs.load.checks import StoredGraph
from graphsim.jobs.load.commit import Provenance, commit, nothing_to_load
from graphsim.jobs.load.naming import Naming
from graphsim.jobs.load.pending import finish_pending_work
from graphsim.jobs.load.planning import plan_for, plan_load
from graphsim.jobs.load.selection import EverLoaded, Selection, select
from graphsim.jobs.load.side_data import write_titles
from graphsim.jobs.unload.finding import GivenFiles
from graphsim.jobs.unload.job import take_back
from graphsim.runtime import progress
from graphsim.store import catalog
from graphsim.store.catalog import GraphRecord
from graphsim.store.database import Database
from graphsim.store.lease import Lease
from graphsim.summaries import FileSummary, LoadSummary
from graphsim.text.tombstones import Tombstones

log = logging.getLogger(__name__)

_BARE_AD_GROUPS = (
    "This graph knows ad groups by their names alone, so the files are read that way. "
    "To tell campaigns apart, load all files again with --replace"
)
_NUMBERED_BASKETS = (
    "In this graph each line is a basket of its own, so the files are read as with --source line. "
    "To make the first field a user's key, load all files again with --replace"
)


@dataclass
class Load:
    """Some files, opened and not yet read."""

    graph: str
    options: LoadOptions
    plan: LoadPlan
    scratch: Path
    files: list[InputFile]
    sources: list[Source]
    titles: pl.DataFrame | None
    watch: progress.Stopwatch
    ever_loaded: EverLoaded | None = None
    """This is set only for a file in a watched folder."""


@dataclass
class Reading:
    """A load's files, read and checked against the graph as it then was."""

    stored: StoredGraph
    sources: list[Source]
    selection: Selection
    provenance: Provenance
    rows: Log | None
    notes: list[str]


def load(
    connect: Callable[[], Database],
    graph: str,
    paths: Iterable[Given],
    options: LoadOptions,
    ever_loaded: EverLoaded | None = None,
    admitting: Callable[[Database, Reading], AbstractContextManager[None]] = accepting,
) -> LoadSummary:
    """Load files. `admitting` wraps the writing, and a dry run does not call `connect`."""
    with opened(graph, paths, options) as given:
        given.ever_loaded = ever_loaded
        with given.watch("read"):
            database = None if options.dry_run else connect()
            reading = read(database, given)
            if options.dry_run and reading.rows:
                deque(reading.rows.tables(), maxlen=0)  # for the counts
        if database is None:
            return summary(given, reading, titles=0)
        with admitting(database, reading):
            return write(database, given, reading)


@contextmanager
def opened(graph: str, paths: Iterable[Given], options: LoadOptions) -> Iterator[Load]:
    watch, plan = progress.Stopwatch(), plan_load(options)
    plan_for(Naming, options).new_graph(graph, options.kind)  # refuses bad names before reading
    with scratch_folder() as scratch:
        with watch("read"):
            titles = read_titles(options.titles) if options.titles else None
            files = open_files(paths, plan, scratch)
            sources = open_sources(files, plan, scratch)
        yield Load(graph, options, plan, scratch, files, sources, titles, watch)


def write(database: Database, given: Load, reading: Reading) -> LoadSummary:
    with given.watch("write"), Lease(database, given.graph) as lease:
        record = catalog.find_graph(database, given.graph)
        if _is_outdated(database, given, reading, record):
            reading = read(database, given)
        record = _write(lease, record, given, reading)
        titled = 0 if given.titles is None else write_titles(lease, record, given.titles)
    return summary(given, reading, titled)


def read(database: Database | None, given: Load) -> Reading:
    """Read and check the files, and write nothing. With no database, the graph counts as empty."""
    options, sources, titles = given.options, given.sources, given.titles
    record = _target(database, given.graph, options)
    stored = StoredGraph(database, record, is_kept=not options.replace)
    if checks.keeps_numbered_baskets(stored, options):
        return _read_again(database, given, _NUMBERED_BASKETS, source="line")
    selection = select(database, record, sources, options, given.ever_loaded)
    wanted = selection.sources
    for source, _ in wanted:
        overlap = selection.overlaps.get(source)
        growth.limit_to_spans(source, overlap.new if overlap else None)
    erased = Tombstones.from_json(record.tombstones)
    rows = read_log(wanted, given.plan.log, given.scratch, erased) if wanted else None
    if rows and rows.bad.count:
        saved = "" if options.dry_run else f"; see {rows.bad.path}"
        log.warning("Skipped %s bad rows%s", f"{rows.bad.count:,}", saved)
    knows_the_graph = options.replace or not options.dry_run
    read_sources = [source for source, _ in wanted]
    paper_remarks = []
    if rows and options.kind is Kind.CITATIONS:
        paper_remarks = paper_notes.exports_without_references(stored, read_sources, rows)
        paper_remarks += paper_notes.doi_spellings(stored, rows)
    if not (rows and rows.rows) and stored.is_empty and knows_the_graph:
        if rows and rows.window:
            rows.window.check_not_all_too_old()
        raise nothing_to_load()
    may_keep = "campaign" not in given.plan.layouts.columns
    if checks.keeps_bare_ad_groups(stored, read_sources, may_keep):
        return _read_again(database, given, _BARE_AD_GROUPS, campaign="none")
    if titles is not None and knows_the_graph:
        checks.check_titles(stored, rows, titles, str(options.titles))
    if isinstance(options, ItemOptions):
        checks.check_item_pairs(stored, rows, options)
    notes = [*selection.notes(), *checks.remarks_on(stored, sources, rows, options), *paper_remarks]
    if options.time and not (options.keep or options.stores_times):
        notes.append("--time has no effect without --keep, so these rows stay for good")
    for note in notes:
        log.warning("%s", note)
    if rows and rows.shown_order:
        # Watched files inherit the order, which dates early in a month cannot show.
        options = replace(options, date_order=rows.shown_order)
    origins.check_unchanged(read_sources)
    provenance = Provenance(options, wanted, origins.origins_of(sources, read_sources))
    return Reading(stored, sources, selection, provenance, rows, notes)


def _read_again(database: Database | None, given: Load, note: str, **changed: Any) -> Reading:
    """Read the files with the options that keep the stored graph's keys."""
    log.warning("%s", note)
    options = replace(given.options, **changed)
    plan = plan_load(options)
    sources = open_sources(given.files, plan, given.scratch)
    reading = read(database, replace(given, options=options, plan=plan, sources=sources))
    return replace(reading, notes=[note, *reading.notes])


def wants_item_graph(options: LoadOptions) -> bool:
    return isinstance(options, ItemOptions) and options.co_occurs and not options.links


def _is_outdated(
    database: Database, given: Load, reading: Reading, record: GraphRecord | None
) -> bool:
    """Return whether another job made or dropped the graph, erased a query or loaded the files."""
    before = reading.stored.record
    if not record or not before.revision:
        return bool(record or before.revision)
    if record.tombstones != before.tombstones:
        return True
    if record.changed_at == before.changed_at:
        return False
    now = select(database, record, reading.sources, given.options, given.ever_loaded)
    return now != reading.selection


def _write(lease: Lease, found: GraphRecord | None, given: Load, reading: Reading) -> GraphRecord:
    record = finish_pending_work(lease, found) if found else reading.stored.record
    for superseded in reading.selection.superseded:
        take_back(lease, superseded, "superseded", GivenFiles(given.files, given.scratch))
        record = catalog.graph(lease.database, lease.graph)
    if reading.rows and reading.rows.has_rows:
        record = commit(lease, record, reading.rows, reading.provenance)
    if wants_item_graph(given.options) and record.co_occurs_revision is None:
        record = replace(record, co_occurs_revision=0)
        lease.write(record.save())
    return finish_pending_work(lease, record)


def _target(database: Database | None, graph: str, options: LoadOptions) -> GraphRecord:
    """Return the stored graph's record, or a new record at revision 0."""
    naming = plan_for(Naming, options)
    record = catalog.find_graph(database, graph) if database else None
    if record and (record.attachment or record.kind != options.kind):
        what = "is attached to your own nodes" if record.attachment else f"holds {record.kind}"
        raise UsageError(
            f"The graph {graph!r} {what}, so {options.kind} cannot be loaded into it. "
            "Choose another name with --graph, or drop it first."
        )
    record = record or naming.new_graph(graph, options.kind)
    return naming.checked(database, record) if database else record


def _file_summary(source: Source, skipped: bool) -> FileSummary:
    left_out, notes = dict(source.tally.left_out), [*source.assumed, *source.tally.remarks()]
    return FileSummary(
        source.name, source.format, source.mapping, skipped, left_out, notes, source.unread
    )


def summary(given: Load, reading: Reading, titles: int) -> LoadSummary:
    options, rows = given.options, reading.rows
    counted = {source for source, _ in reading.provenance.sources}
    files = [_file_summary(source, source not in counted) for source in reading.sources]
    for file in (file for file in files if file.skipped):
        log.info(
            "%s: skipped, as its content is already loaded (--force adds it again, and --replace "
            "starts the graph anew)",
            file.name,
        )
    remarks = rows.remarks(reading.stored.is_empty) if rows else []
    for remark in remarks:
        log.warning("%s", remark)
    without_rows = LoadSummary(
        given.graph,
        options.kind.value,
        files,
        titles=titles,
        dry_run=options.dry_run,
        seconds=given.watch.rounded("read", "write"),
        notes=[*reading.notes, *remarks],
    )
    if rows is None:
        return without_rows
    return replace(
        without_rows,
        rows=rows.rows,
        edges=rows.pairs,
        nodes=dict(rows.nodes),
        total_weight=rows.total_weight,
        bad_rows=rows.bad.count,
        bad_rows_file=str(rows.bad.path) if rows.bad.count and not options.dry_run else None,
        preview=rows.personal.masked(rows.preview) if options.dry_run else [],
        left_out=dict(rows.left_out),
        personal_rows=rows.personal.count,
        records=len(rows.record_keys),
        references={how: rows.matched[how] for how in WAYS} if rows.library else {},
        next_step=None if options.dry_run else paper_notes.next_step(given.graph, rows),
    )
