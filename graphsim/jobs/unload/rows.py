"""Get a stored load's rows: from the journal, or else by reading its files again as it did."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import polars as pl

from graphsim.errors import InputError
from graphsim.ingest import growth, origins
from graphsim.ingest.layouts.source import Source
from graphsim.ingest.opening import Given, scratch_folder
from graphsim.ingest.options import stored_options
from graphsim.ingest.privacy import without_erased_keys
from graphsim.ingest.reading import read_log
from graphsim.ingest.sources import LoadPlan, open_files, open_sources
from graphsim.ingest.spill import Spill
from graphsim.jobs.load.planning import plan_load
from graphsim.jobs.unload.finding import START_ANEW, GivenFiles
from graphsim.store import journal
from graphsim.store.catalog import GraphRecord, LoadRecord
from graphsim.store.database import Database
from graphsim.text.tombstones import Tombstones


def rows_of(
    database: Database, record: GraphRecord, load: LoadRecord, given: GivenFiles | None
) -> Iterator[pl.DataFrame]:
    if load.days:
        yield from _rows_of_days(database, load)
        return
    if (kept := journal.kept_rows(database, load)) is not None:
        yield from kept
        return
    plan = plan_load(
        replace(stored_options(record.layout.kind, load.options), dry_run=True), load.reader
    )
    plan = replace(plan, log=replace(plan.log, reads_times=load.has_times))
    # The files are read as they were then. What was erased later goes from the merged sums.
    erased_then, erased_since = Tombstones.from_json(record.tombstones).around(load.revision)
    with scratch_folder() as scratch:
        sources = _sources(load, given or GivenFiles([], scratch), plan, scratch)
        with_copies = list(zip(sources, load.copies or [0] * len(sources), strict=True))
        try:
            with _without_notes():
                rows = read_log(with_copies, plan.log, scratch, erased_then)
        finally:  # also if reading fails, since a misread file may now have bad rows
            if misread := [source.name for source in sources if source.was_misread_by(load.reader)]:
                raise InputError(
                    f"An earlier graphsim read {misread[0]} (load {load.revision}) another way, so "
                    f"its rows cannot be subtracted. {START_ANEW}"
                )
        for step, table in rows.tables():
            if step == "edges":
                yield without_erased_keys(rows.usable(table), "source", erased_since)
    if rows.pairs != load.pairs:
        raise InputError(
            f"Load {load.revision} had {load.pairs:,} edges, and its files now give "
            f"{rows.pairs:,}, so it was read another way. {START_ANEW}"
        )


def _rows_of_days(database: Database, load: LoadRecord) -> Iterator[pl.DataFrame]:
    with scratch_folder() as scratch:
        rows = Spill(scratch, ["source", "target"])
        for owner in load.part_owners:
            for table in journal.Journal(database, load.graph, owner).tables("edges"):
                rows.add(table)
        yield from rows


def _sources(load: LoadRecord, given: GivenFiles, plan: LoadPlan, scratch: Path) -> list[Source]:
    if not load.files:
        raise InputError(f"Load {load.revision} is a partition, and has no file. {START_ANEW}")
    read_from = origins.from_json(load.origins)
    paths: list[Given] = [
        given.copy_of(origin, load) for origin in read_from if not origin.is_member
    ]
    if load.options is None:  # an earlier release noted only the names, as they were typed
        paths = [*given.existing, *(Path(name) for name in load.files if Path(name).is_file())]
    opened = open_sources(open_files(paths, plan, scratch), plan, scratch) if paths else []
    spans = {origin.content: origin.spans for origin in read_from}
    for source in opened:
        growth.limit_to_spans(source, spans.get(source.file.digest))
    by_digest = {source.digest: source for source in opened}
    for name, digest in zip(load.files, load.digests, strict=True):
        if digest not in by_digest:
            raise InputError(
                f"{name} (load {load.revision}) is needed, and cannot be read as it was then: "
                f"it has moved or changed, or an earlier graphsim read it another way. {START_ANEW}"
            )
    return [by_digest[digest] for digest in load.digests]


@contextmanager
def _without_notes() -> Iterator[None]:
    """Silence the notes of reading, since the user saw them when the files were loaded."""
    logger = logging.getLogger("graphsim.ingest")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)
