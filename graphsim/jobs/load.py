"""Files into a graph: read everything, copy it to the journal, commit, then write."""

import logging
import tempfile
import time
import uuid
from collections import Counter, deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

import polars as pl

from graphsim import progress
from graphsim.errors import InputError, UsageError
from graphsim.ingest.files import find_files
from graphsim.ingest.log import Log, read_log
from graphsim.ingest.options import LoadOptions
from graphsim.ingest.side_files import FilePath, read_titles
from graphsim.ingest.sources import Source, open_sources
from graphsim.jobs.settle import settle
from graphsim.jobs.side_data import write_titles
from graphsim.kinds import Kind
from graphsim.store import catalog, edges, journal, keys
from graphsim.store.catalog import GraphRecord, LoadRecord
from graphsim.store.database import Database
from graphsim.store.layout import Layout
from graphsim.store.lease import Lease
from graphsim.store.statements import statement
from graphsim.summaries import FileSummary, LoadSummary

log = logging.getLogger(__name__)


def load(
    connect: Callable[[], Database], graph: str, paths: Iterable[FilePath], options: LoadOptions
) -> LoadSummary:
    """`connect` is not called for a dry run."""
    watch = progress.Stopwatch()
    with tempfile.TemporaryDirectory(prefix="graphsim-") as folder:
        scratch = Path(folder)
        with watch("read"):
            titles = read_titles(options.titles) if options.titles else None
            sources = open_sources(find_files(paths, scratch), options, scratch)
            wanted = _wanted(None if options.dry_run else connect(), graph, sources, options)
            rows = _read(wanted, options, scratch)
            if options.dry_run and rows:
                deque(rows.tables(), maxlen=0)  # for the counts
        if options.dry_run:
            return _summary(graph, options, sources, wanted, rows, 0, watch)
        with watch("write"), Lease(connect(), graph) as lease:
            if (still_wanted := _wanted(lease.database, graph, sources, options)) != wanted:
                wanted = still_wanted  # another load came first
                rows = _read(wanted, options, scratch)
            record = _write(lease, rows, [source for source, _ in wanted], options)
            titled = 0 if titles is None else write_titles(lease, record, titles)
        return _summary(graph, options, sources, wanted, rows, titled, watch)


def _write(
    lease: Lease, rows: Log | None, sources: list[Source], options: LoadOptions
) -> GraphRecord:
    record = catalog.find_graph(lease.database, lease.graph)
    record = record and settle(lease, record)
    if rows and rows.rows:
        record = commit(lease, record, rows, sources, options.replace)
    if not record:
        raise _nothing_to_load()
    wants_item_graph = getattr(options, "co_occurs", False) and options.kind is Kind.ITEMS
    if wants_item_graph and record.co_occurs_revision is None:
        record = replace(record, co_occurs_revision=0)
        lease.write(record.save())
    return settle(lease, record)


def _nothing_to_load() -> InputError:
    return InputError(
        "The files hold no usable rows, so nothing was changed. Check them with --dry-run."
    )


def _read(wanted: list[tuple[Source, int]], options: LoadOptions, scratch: Path) -> Log | None:
    rows = read_log(wanted, options, scratch) if wanted else None
    if rows and rows.bad.count:
        log.warning(
            "Skipped %s bad rows%s",
            f"{rows.bad.count:,}",
            f"; see {rows.bad.path}" * (not options.dry_run),
        )
    if rows and not rows.rows and options.replace:
        raise _nothing_to_load()
    return rows


def _target(database: Database, graph: str, options: LoadOptions) -> GraphRecord | None:
    record = catalog.find_graph(database, graph)
    if record and (record.attachment or record.kind != options.kind):
        what = "is attached to your own nodes" if record.attachment else f"holds {record.kind}"
        raise UsageError(
            f"The graph {graph!r} {what}, so {options.kind} cannot be loaded into it. "
            "Choose another name with --graph, or drop it first."
        )
    return record


def _wanted(
    database: Database | None, graph: str, sources: list[Source], options: LoadOptions
) -> list[tuple[Source, int]]:
    """The sources to read, each with how often its content was loaded before."""
    record = database and _target(database, graph, options)
    loads = catalog.loads(database, graph) if database and not options.replace else []
    loaded = Counter(digest for load in loads for digest in load.digests)
    wanted = []
    for source in sources:
        if options.force or not loaded[source.digest]:
            wanted.append((source, loaded[source.digest]))
            loaded[source.digest] += 1
    # A forced load that was interrupted is finished by its rerun, not added once more.
    unfinished = [load.digests for load in loads if record and load.revision > record.applied]
    return [] if [source.digest for source, _ in wanted] in unfinished else wanted


def commit(
    lease: Lease, record: GraphRecord | None, rows: Log, sources: list[Source], replacing: bool
) -> GraphRecord:
    """Journal the rows, then record the load in one transaction. The graph itself is untouched."""
    database, graph, load_id = lease.database, lease.graph, uuid.uuid4().hex
    layout = Layout.own(graph, rows.kind)
    edges.ensure_constraints(database, layout)
    batches = journal.Journal(database, graph, load_id)
    with progress.step("Staging") as advance:
        for step, table in rows.tables():
            batches.add(lease, step, _with_usable_columns(table, rows))
            advance(len(table))
    if not rows.pairs:
        raise _nothing_to_load()
    is_empty = not any(next(keys.pages(database, side, 1), None) for side in layout.sides)
    mode = "create" if is_empty else "replace" if replacing else "merge"
    adds_to = None if replacing else record
    record = record or GraphRecord(graph, rows.kind.value)
    updated = replace(
        record,
        revision=record.revision + 1,
        changed_at=time.time(),
        has_rates=rows.has_rates and (not adds_to or adds_to.has_rates),
        has_impressions=rows.has_impressions and (not adds_to or adds_to.has_impressions),
        has_leftovers=record.has_leftovers or mode == "replace",
    )
    if adds_to and (adds_to.has_rates, adds_to.has_impressions) != (
        updated.has_rates,
        updated.has_impressions,
    ):
        log.warning(
            "These files lack impressions or rates, so the whole graph now goes without them"
        )
    keeps_changes = mode == "merge" and rows.pairs <= journal.MOST_KEPT_PAIRS
    names, digests = [s.name for s in sources], [s.digest for s in sources]
    entry = LoadRecord(
        graph, load_id, updated.revision, names, digests, rows.pairs, mode, keeps_changes
    )
    forget = [statement("catalog/forget_loads", graph=graph)] if replacing else []
    lease.write(*forget, entry.save(), updated.save())
    return updated


def _with_usable_columns(table: pl.DataFrame, rows: Log) -> pl.DataFrame:
    """A sum that some clicked rows did not contribute to would mislead."""
    partial = ["impressions"] * (not rows.has_impressions) + ["rate_clicks", "rate_views"] * (
        not rows.has_rates
    )
    return table.drop(partial, strict=False)


def _summary(
    graph: str,
    options: LoadOptions,
    sources: list[Source],
    wanted: list[tuple[Source, int]],
    rows: Log | None,
    titles: int,
    watch: progress.Stopwatch,
) -> LoadSummary:
    read = {id(source) for source, _ in wanted}
    files = [
        FileSummary(s.name, s.format, s.mapping, id(s) not in read, dict(s.left_out))
        for s in sources
    ]
    for file in (file for file in files if file.skipped):
        log.info("%s: skipped, as its content is already loaded (--force adds it again)", file.name)
    seconds = watch.rounded("read", "write")
    summary = LoadSummary(
        graph, options.kind.value, files, titles=titles, dry_run=options.dry_run, seconds=seconds
    )
    if rows is None:
        return summary
    return replace(
        summary,
        rows=rows.rows,
        edges=rows.pairs,
        nodes=dict(rows.nodes),
        total_weight=rows.total_weight,
        bad_rows=rows.bad.count,
        bad_rows_file=str(rows.bad.path) if rows.bad.count and not options.dry_run else None,
        preview=rows.preview if options.dry_run else [],
    )
