"""Load each row that appears in a folder's files, and once only."""

import os
import time
from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from pathlib import Path

from graphsim.errors import InputError, NotFoundError, TooLargeError, UsageError, as_utf8
from graphsim.ingest.opening.files import InputFile
from graphsim.jobs.hold.held_files import HeldError
from graphsim.jobs.load.job import load
from graphsim.jobs.load.overlap import LoadedFile, overlap_in_folder
from graphsim.jobs.worker import folder
from graphsim.jobs.worker.attempts import Attempts
from graphsim.jobs.worker.folder import WatchedFile
from graphsim.jobs.worker.history import History, HistoryReader
from graphsim.jobs.worker.holding import HoldKeeper
from graphsim.jobs.worker.options import RoundOptions
from graphsim.store.database import Database
from graphsim.summaries import FileSummary, LoadSummary

_OPEN_LINE = (
    "The last row has no line break yet. It counts once it has one, or once the file has not "
    f"changed for {folder.LAST_LINE_SECONDS // 60} minutes"
)


class Watcher:
    def __init__(self, graph: str, options: RoundOptions) -> None:
        self._graph, self._delay, self._keep = graph, options.watch_delay, options.keep
        self._folder = Path(str(options.watch)).expanduser().absolute()
        self._history = HistoryReader(graph, self._folder)
        self._holds = HoldKeeper(graph, self._folder, is_off=options.hold is False)
        self._files: dict[Path, WatchedFile] = {}
        self._seen_at: dict[Path, float] = {}
        self._generation = 0

    def load_new_files(self, database: Database, attempts: Attempts, patient: bool) -> None:
        try:
            self._look(database)
            if patient and any(file.waiting_since for file in self._files.values()):
                time.sleep(self._delay)
                self._look(database)
            for file in [file for file in self._files.values() if file.is_due(self._delay)]:
                self._attempt(database, attempts, file)
            self._review_holds(database, attempts)
        except (NotFoundError, UsageError, OSError) as obstacle:
            if not attempts.is_backing_off(self._folder):
                attempts.failed(self._graph, "watch", self._folder, obstacle, 0)

    def _look(self, database: Database) -> None:
        self._files = folder.look(self._folder, self._files)
        self._holds.read(database)
        if not self._files:
            return
        history = self._history.read(database)
        has_forgotten = history.generation != self._generation
        self._generation = history.generation
        for file in self._files.values():
            is_known = (file.path, file.stamp) in history.stamps or self._holds.has_seen(file)
            if is_known and not self._holds.releases(file):
                file.waiting_since, file.has_open_line = None, False
            elif has_forgotten or _may_load_now(history, file):
                file.wait()

    def _review_holds(self, database: Database, attempts: Attempts) -> None:
        # A file that has just gone may have been renamed, and is read again only after the delay.
        now = time.monotonic()
        lately = {path: at for path, at in self._seen_at.items() if now - at < 3 * self._delay}
        self._seen_at = lately | dict.fromkeys(self._files, now)
        self._holds.forget_missing(database, self._seen_at)
        for path, error in self._holds.unannounced():
            attempts.failed(self._graph, f"load {path}", path, error, 0)

    def _attempt(self, database: Database, attempts: Attempts, file: WatchedFile) -> None:
        settings = _settings(self._history.read(database), file)
        attempt = file.path, file.stamp, settings
        if attempts.is_backing_off(attempt):
            return
        job = as_utf8(f"load {file.path.relative_to(self._folder)}")
        error = attempts.run(self._graph, job, attempt, partial(self._load, database, file))
        file.refused_under = settings if error and not isinstance(error, HeldError) else None
        if file.refused_under and isinstance(error, InputError | UsageError | TooLargeError):
            self._holds.record_refusal(database, file.path, error)
        if isinstance(error, InputError | UsageError) and os.access(file.path, os.R_OK):
            file.waiting_since = None  # until the file or the settings change

    def _load(self, database: Database, file: WatchedFile) -> LoadSummary:
        history, given = self._history.read(database), None
        try:
            given = file.take()
            holds = self._holds.locate(database, given)
            summary = self._load_new_rows(database, history, file, given)
        except HeldError:
            self._holds.clear(database, file.path, [])
            raise
        except BaseException as error:
            file.wait()
            if not (isinstance(error, InputError | FileNotFoundError) and _is_rotated(file, given)):
                raise
            return self._skipped(history, file, "it was renamed or rewritten while it was read")
        self._holds.clear(database, file.path, holds)
        if file.has_open_line:
            return replace(summary, notes=[*summary.notes, _OPEN_LINE])
        return summary

    def _load_new_rows(
        self, database: Database, history: History, file: WatchedFile, given: InputFile
    ) -> LoadSummary:
        overlap = overlap_in_folder(given, self._ever_loaded(database))
        if overlap and not overlap.new:
            number = overlap.loads[-1] if overlap.loads else None
            reason = f"load {number} had its rows" if number else "its rows are held or discarded"
            return self._skipped(history, file, reason)
        given.inherited = overlap.inherited if overlap else history.inherited_by(file.path)
        file.times_grown = file.times_grown + 1 if overlap else 0
        options = replace(history.options, keep=self._keep or history.options.keep)
        admitting = partial(self._holds.admitting, file.path)
        return load(lambda: database, self._graph, [given], options, self._ever_loaded, admitting)

    def _ever_loaded(self, database: Database) -> list[LoadedFile]:
        return [*self._history.read(database).files, *self._holds.kept_out()]

    def _skipped(self, history: History, file: WatchedFile, reason: str) -> LoadSummary:
        skipped = FileSummary(as_utf8(str(file.path)), "", {}, skipped=True, left_out={})
        kind = history.options.kind.value
        return LoadSummary(self._graph, kind, [skipped], notes=[f"Skipped, as {reason}"])


def _is_rotated(file: WatchedFile, given: InputFile | None) -> bool:
    return not file.path.exists() or (given is not None and given.has_changed())


def _may_load_now(history: History, file: WatchedFile) -> bool:
    return file.refused_under is not None and file.refused_under != _settings(history, file)


def _settings(history: History, file: WatchedFile) -> Hashable:
    """Return all that decides whether the file can be loaded, apart from its content."""
    return history.generation, repr(history.options), repr(history.inherited_by(file.path))
