"""Load each file that appears in a folder, once it is complete, and once only."""

import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from graphsim.errors import InputError, NotFoundError, UsageError, as_utf8
from graphsim.ingest import origins
from graphsim.ingest.opening.files import InputFile, Stamp, is_data
from graphsim.ingest.options import LoadOptions, stored_options
from graphsim.ingest.origins import Origin
from graphsim.jobs.load.job import load
from graphsim.jobs.load.pending import finish_pending_work
from graphsim.jobs.unload.finding import GivenFiles
from graphsim.jobs.unload.job import take_back
from graphsim.jobs.worker.attempts import Attempts
from graphsim.jobs.worker.options import RoundOptions
from graphsim.kinds import Kind
from graphsim.store import catalog
from graphsim.store.catalog import LoadRecord
from graphsim.store.database import Database
from graphsim.store.lease import Lease
from graphsim.summaries import FileSummary, LoadSummary

_UNFINISHED = (".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", "._copying_", "~")
_NOT_LOGS = (".md5", ".sha1", ".sha256", ".crc", ".done", ".lock")


class _File(NamedTuple):
    """In one state. After any change it counts as another."""

    path: Path
    stamp: Stamp


@dataclass(frozen=True)
class _History:
    """A graph's load options, and every file that it has or once had."""

    changed_at: float
    options: LoadOptions
    files: list[tuple[Origin, LoadRecord]]


class Watcher:
    def __init__(self, graph: str, options: RoundOptions) -> None:
        self._graph, self._delay, self._keep = graph, options.watch_delay, options.keep
        self._folder = Path(str(options.watch)).expanduser().absolute()
        self._first_seen: dict[_File, float] = {}
        self._loaded: set[_File] = set()
        self._refused: set[tuple[_File, str]] = set()
        self._known: _History | None = None

    def load_new_files(self, database: Database, attempts: Attempts, patient: bool) -> None:
        try:
            files = self._complete_files(database, patient)
            options = self._history(database).options if files else None
        except (NotFoundError, UsageError, OSError) as obstacle:
            if not attempts.is_resting(self._folder):
                attempts.failed(self._graph, "watch", self._folder, obstacle, 0)
            return
        for file in files:
            attempt = file, repr(options)
            if attempt in self._refused or attempts.is_resting(attempt):
                continue
            job = as_utf8(f"load {file.path.relative_to(self._folder)}")
            error = attempts.run(self._graph, job, attempt, partial(self._load, database, file))
            if error is None:
                self._loaded.add(file)
            elif isinstance(error, InputError | UsageError) and os.access(file.path, os.R_OK):
                self._refused.add(attempt)  # until the file or the options change

    def _complete_files(self, database: Database, patient: bool) -> list[_File]:
        """Those that are new, and have not changed for the delay."""
        if self._look():
            history = self._history(database)
            self._loaded |= {_File(Path(o.path), o.stamp) for o, _ in history.files if o.path}
        if patient and self._first_seen.keys() - self._loaded:
            time.sleep(self._delay)
            self._look()
        latest = time.monotonic() - self._delay
        unchanged = {file for file, since in self._first_seen.items() if since <= latest}
        return sorted(unchanged - self._loaded)

    def _look(self) -> bool:
        """Whether any file may be new."""
        now = time.monotonic()
        self._first_seen = {file: self._first_seen.get(file, now) for file in _files(self._folder)}
        self._loaded &= self._first_seen.keys()
        self._refused = {attempt for attempt in self._refused if attempt[0] in self._first_seen}
        return len(self._first_seen) > len(self._loaded)

    def _history(self, database: Database) -> _History:
        record = catalog.find_graph(database, self._graph)
        if record is None or record.attachment:
            raise NotFoundError(
                f"{self._folder} has files for the graph {self._graph!r}, which has no load to "
                "take its kind and options from. Load a first file with 'graphsim load', or name "
                "another graph with --graph."
            )
        if not self._known or self._known.changed_at != record.changed_at:
            loads = catalog.past_loads(database, self._graph)
            loads += catalog.present_loads(database, self._graph)
            examples = [load for load in loads if load.options and load.fate != "unloaded"]
            latest = max(examples, key=lambda load: load.revision, default=None)
            options = stored_options(Kind(record.kind), latest.options if latest else None)
            files = [(origin, load) for load in loads for origin in origins.from_json(load.origins)]
            options = replace(options, keep=self._keep or options.keep)
            self._known = _History(record.changed_at, options, files)
        return self._known

    def _load(self, database: Database, file: _File) -> LoadSummary:
        history, path = self._history(database), file.path
        if Stamp.of(path) != file.stamp:
            raise InputError(f"{path} has changed again. It is loaded once it is complete.")
        given = InputFile(str(path), path)
        for origin, earlier in history.files:
            if origin.content == given.digest:
                note = f"Skipped, as load {earlier.revision} had the same content"
                skipped = FileSummary(given.name, "", {}, skipped=True, left_out={})
                return LoadSummary(self._graph, history.options.kind.value, [skipped], notes=[note])
        for origin, earlier in history.files:
            if origin.path == str(path) and origin.size < file.stamp.size and not earlier.fate:
                _take_back_if_grown(database, origin, earlier, history.options)
        return load(lambda: database, self._graph, [path], history.options)


def _files(folder: Path) -> Iterator[_File]:
    next(folder.iterdir(), None)  # a folder that is gone or closed must not pass for an empty one
    for parent, _, names in os.walk(folder):
        for path in (Path(parent, name) for name in names):
            name = path.relative_to(folder).as_posix()
            if is_data(name) and not name.lower().endswith(_UNFINISHED + _NOT_LOGS):
                with suppress(OSError):  # it has just been renamed or deleted
                    if path.is_file() and (stamp := Stamp.of(path)).size:
                        yield _File(path, stamp)


def _take_back_if_grown(
    database: Database, origin: Origin, earlier: LoadRecord, options: LoadOptions
) -> None:
    """Where a writer only paused, the file's first part must not count twice."""
    path = Path(str(origin.path))
    with tempfile.TemporaryDirectory(prefix="graphsim-") as folder:
        first_part = Path(shutil.copyfile(path, Path(folder, path.name)))
        os.truncate(first_part, origin.size)
        try:
            given = GivenFiles([first_part], Path(folder))
        except InputError:  # no whole file ends there, so it is another of the same name
            return
        if given.files[0].content != origin.content:
            return
        if len(origins.from_json(earlier.origins)) > 1:
            raise InputError(
                f"{path} has grown since load {earlier.revision} read it with other files. Take "
                f"that back with 'graphsim unload' and --load {earlier.revision}, and load "
                "them anew."
            )
        load(lambda: database, earlier.graph, [path], replace(options, dry_run=True))
        with Lease(database, earlier.graph) as lease:
            finish_pending_work(lease, catalog.graph(database, earlier.graph))
            if earlier in catalog.present_loads(database, earlier.graph):
                take_back(lease, earlier, "superseded", given)
