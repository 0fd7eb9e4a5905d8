"""Track the files in a watched folder, and say when each is due to be read."""

import os
import sys
import time
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from graphsim.errors import InputError
from graphsim.ingest.opening.files import InputFile, Stamp, is_data
from graphsim.ingest.opening.whole_rows import end_of_whole_rows, has_plain_rows

LAST_LINE_SECONDS = 300
"""A last line with no line break is a row once its file has not changed for so long."""
_MOST_DELAYS = 60
_UNFINISHED = (".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", "._copying_", "~")
_NOT_LOGS = (".md5", ".sha1", ".sha256", ".crc", ".done", ".lock")


@dataclass
class WatchedFile:
    path: Path
    stamp: Stamp
    changed_at: float
    waiting_since: float | None
    """When a change was first seen that has not been read yet."""
    has_open_line: bool = False
    times_grown: int = 0
    """How many consecutive loads found that the file had grown."""
    refused_under: Hashable = None
    """The settings with which the file could not be loaded."""

    def is_due(self, delay: float) -> bool:
        if self.waiting_since is None:
            return self.has_open_line and self._is_finished()
        now = time.monotonic()
        waited = now - self.waiting_since
        if now - self.changed_at < delay:
            return waited >= _MOST_DELAYS * delay and self._can_be_read_in_part()
        # A growing log waits longer each time, or else it would make thousands of loads a day.
        return waited >= min(self.times_grown, _MOST_DELAYS) * delay

    def wait(self) -> None:
        self.waiting_since = self.waiting_since or time.monotonic()

    def take(self) -> InputFile:
        """Return the file up to its last whole row, and stop waiting until it changes again."""
        self.stamp, self.waiting_since, self.has_open_line = Stamp.of(self.path), None, False
        file = InputFile(str(self.path), self.path, stamp=self.stamp)
        if not has_plain_rows(file):
            return file
        size = self.stamp.size
        end = size if self._is_finished() else end_of_whole_rows(file, size)
        self.has_open_line = end < size
        return InputFile(file.name, self.path, stamp=self.stamp._replace(size=end), limit=end)

    def _is_finished(self) -> bool:
        return time.time() - self.stamp.modified / 1e9 >= LAST_LINE_SECONDS

    def _can_be_read_in_part(self) -> bool:
        with suppress(InputError):
            return has_plain_rows(InputFile(str(self.path), self.path))
        return False


def look(folder: Path, before: dict[Path, WatchedFile]) -> dict[Path, WatchedFile]:
    now, files = time.monotonic(), {}
    for path, stamp in sorted(_stamps(folder), key=lambda found: _order(found[0])):
        file = files[path] = before.get(path) or WatchedFile(path, stamp, now, now)
        if file.stamp != stamp:
            file.stamp, file.changed_at = stamp, now
            file.wait()
    return files


def _order(path: Path) -> Path:
    """Sort by name, except that `clicks.csv` follows the older rows in `clicks.csv.1`."""
    return path.with_name(path.name + chr(sys.maxunicode))


def _stamps(folder: Path) -> Iterator[tuple[Path, Stamp]]:
    next(folder.iterdir(), None)  # a folder that is gone or closed must not pass for an empty one
    for parent, _, names in os.walk(folder):
        for path in (Path(parent, name) for name in names):
            name = path.relative_to(folder).as_posix()
            if is_data(name) and not name.lower().endswith(_UNFINISHED + _NOT_LOGS):
                with suppress(OSError):  # it has just been renamed or deleted
                    if path.is_file() and (stamp := Stamp.of(path)).size:
                        yield path, stamp
