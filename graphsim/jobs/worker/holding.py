"""Hold back unusual rows in a watched folder, and keep the holds in step with its files."""

import hashlib
import re
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from graphsim.errors import as_utf8, describe
from graphsim.ingest import origins
from graphsim.ingest.opening.files import InputFile, Stamp
from graphsim.jobs.hold import evidence
from graphsim.jobs.hold.held_files import HeldError, as_unloaded, holds_within
from graphsim.jobs.hold.signs import Inspection
from graphsim.jobs.load.job import Reading
from graphsim.jobs.load.overlap import LoadedFile
from graphsim.jobs.worker.folder import WatchedFile
from graphsim.store import holds
from graphsim.store.database import Database
from graphsim.store.holds import DISCARDED, HELD, REFUSED, HoldRecord
from graphsim.store.statements import Statement

_MISSING_SECONDS = 7 * 86400
"""A hold lasts this long after its file has gone, in case the rows turn up again."""


class HoldKeeper:
    """The holds of one folder. When holding is off, held rows are loaded unless discarded."""

    def __init__(self, graph: str, folder: Path, is_off: bool) -> None:
        self._graph, self._folder, self._is_off = graph, folder, is_off
        self._records: list[HoldRecord] = []
        self._stamps: set[tuple[str | None, Stamp]] = set()
        self._announced: set[str] = set()

    def read(self, database: Database) -> None:
        records = holds.records(database, self._graph)
        if records != self._records:
            self._records = records
            self._stamps = {
                (origin.path, origin.stamp)
                for record in records
                for origin in origins.from_json(record.origins)
                if origin.path in record.paths
            }

    def kept_out(self) -> list[LoadedFile]:
        return as_unloaded(self._in_state(DISCARDED) if self._is_off else self._records)

    def has_seen(self, file: WatchedFile) -> bool:
        """Return whether the file was held in exactly this state, so that it need not be opened."""
        return (_name(file.path), file.stamp) in self._stamps

    def releases(self, file: WatchedFile) -> bool:
        """Return whether the file has held rows that are to be loaded now."""
        return self._is_off and any(_name(file.path) in r.paths for r in self._in_state(HELD))

    def locate(self, database: Database, given: InputFile) -> list[HoldRecord]:
        """Record which holds the file has now, and return them."""
        self.read(database)
        name, records = _name(given.path), self._in_state(HELD, DISCARDED)
        found, queries = holds_within(given, records), []
        for record in records:
            if record in found and name not in record.paths:
                queries.append(_moved(record, [*record.paths, name]))
            elif record not in found and name in record.paths:
                queries.append(_moved(record, [path for path in record.paths if path != name]))
        self._write(database, *queries)
        return found

    @contextmanager
    def admitting(self, path: Path, database: Database, reading: Reading) -> Iterator[None]:
        """Wrap the writing of a watched file's load. Unusual rows raise HeldError."""
        graph = reading.stored.record
        # If this load supersedes one that ended in half a line, the rows were accepted before.
        is_exempt = self._is_off or reading.selection.superseded
        inspection = None if is_exempt else Inspection.of(database, graph, reading.rows)
        if not (inspection and reading.rows):
            yield
            return
        earlier = evidence.from_json(holds.recent_parts(database, self._graph))
        noting = holds.saving_recent_parts(
            self._graph, evidence.to_json([inspection.sample, *earlier])
        )
        if reason := inspection.reason(earlier):
            content = origins.to_json(reading.provenance.files)
            name, rows = _name(path), reading.rows.rows
            record = HoldRecord(
                self._graph, _id(content), HELD, reason, time.time(), [name], rows, content
            )
            self._write(database, record.save(), noting)
            self._announced.add(record.id)
            raise HeldError(name, reason)
        yield
        holds.write(database, self._graph, noting)

    def clear(self, database: Database, path: Path, found: list[HoldRecord]) -> None:
        """Forget a readable file's refusal and, if holding is off, the holds in `found`."""
        refused = [record for record in self._in_state(REFUSED) if _name(path) in record.paths]
        released = [record for record in found if self._is_off and record.state == HELD]
        self._write(database, *holds.forgetting([*refused, *released]))

    def record_refusal(self, database: Database, path: Path, error: BaseException) -> None:
        """Record that a file cannot be loaded, without the error, which may quote users' text."""
        line = re.search(r", line ([\d,]*\d)[:,]", describe(error))
        cause = f"line {line[1]} cannot be read" if line else "it cannot be loaded"
        reason = f"{cause}; the worker's log says why"
        name = _name(path)
        record = HoldRecord(self._graph, _id(name), REFUSED, reason, time.time(), [name])
        if not any((r.id, r.reason) == (record.id, reason) for r in self._records):
            self._write(database, record.save())

    def forget_missing(self, database: Database, present: Collection[Path]) -> None:
        """Drop missing paths from holds in this folder. Other workers may watch other folders."""
        if not self._records:
            return
        names, now, queries, ended = set(map(_name, present)), time.time(), [], []
        for record in self._records:
            paths = [path for path in record.paths if path in names or not self._watches(path)]
            has_lapsed = now - (record.missing_since or now) > _MISSING_SECONDS
            if not paths and (record.state == REFUSED or has_lapsed):
                ended.append(record)
            elif paths != record.paths:
                queries.append(_moved(record, paths))
        self._write(database, *queries, *holds.forgetting(ended))

    def unannounced(self) -> Iterator[tuple[Path, HeldError]]:
        """Yield each file that an earlier worker held, once."""
        for (name, _), records in holds.by_file(self._in_state(HELD)).items():
            ids = {record.id for record in records}
            if not self._is_off and self._watches(name) and not ids <= self._announced:
                self._announced |= ids
                yield (
                    Path(name).relative_to(_name(self._folder)),
                    HeldError(name, records[0].reason),
                )

    def _watches(self, name: str) -> bool:
        return Path(name).is_relative_to(_name(self._folder))

    def _in_state(self, *states: str) -> list[HoldRecord]:
        return [record for record in self._records if record.state in states]

    def _write(self, database: Database, *queries: Statement) -> None:
        if queries:
            holds.write(database, self._graph, *queries)
            self.read(database)


def _moved(record: HoldRecord, paths: list[str]) -> Statement:
    return record.update(paths=paths, missing_since=None if paths else time.time())


def _name(path: Path) -> str:
    return as_utf8(str(path))


def _id(text: str) -> str:
    """Derive a hold's id, so that two workers that hold the same rows make one record."""
    return hashlib.sha256(text.encode()).hexdigest()
