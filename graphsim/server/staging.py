"""An import or a restore is prepared in a staging folder, and then replaces the database.

Renaming `staging` to `imported` commits the swap. A kill before that rename leaves only files to
delete. After the rename, the server's next start finishes the move.
"""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from filelock import FileLock, Timeout

from graphsim.runtime import progress

_PARTS = Path("data/databases/neo4j"), Path("data/transactions/neo4j")


class Staging:
    def __init__(self, server_folder: Path) -> None:
        self._server = server_folder
        self.home = server_folder / "staging"
        """The importer's own Neo4j home."""
        self.files = self.home / "files"
        self.java_flag = f"-Dgraphsim.staging={self.home}"
        """Marks the processes that must end when the reservation does."""
        self._imported = server_folder / "imported"
        self._lock = server_folder / "staging.lock"

    @contextmanager
    def reserved(self) -> Iterator[None]:
        """Lock the folder against other builds, backups and restores. Empty it before and after."""
        self._server.mkdir(parents=True, exist_ok=True, mode=0o700)
        lock = FileLock(self._lock)
        with progress.step("Waiting for another build, backup or restore"):
            held = lock.acquire()
        with held:
            self._clear()
            self.files.mkdir(parents=True)
            try:
                yield
            finally:
                self._clear()

    def has_database(self) -> bool:
        return self._imported.exists() or any((self._server / part).exists() for part in _PARTS)

    def is_one_rename_away(self) -> bool:
        """Say whether a rename can reach the database. A link or a mount may prevent that."""
        for folder in (self._server / part for part in _PARTS):
            if folder.is_symlink() or os.path.ismount(folder):
                return False
            nearest = next(path for path in folder.parents if path.exists())
            if self._server in nearest.parents and not _can_rename(self._server, nearest):
                return False
        return True

    def write_mark(self) -> str:
        """Return a fingerprint that changes with every commit, but not when the server stops."""
        logs = (self._server / _PARTS[1]).glob("neostore.transaction.db.*")
        newest = max(logs, key=lambda log: int(log.suffix[1:]), default=None)
        if newest is None:
            return ""
        with newest.open("rb") as file:
            return newest.name + hashlib.file_digest(file, "sha256").hexdigest()

    def publish(self) -> None:
        """Replace the server's database by the staged database. The server must be stopped."""
        shutil.rmtree(self.files)
        self.home.rename(self._imported)
        self._move_in()

    def recover(self) -> None:
        """Finish or clear away what a killed command left. The server must be stopped."""
        self._move_in()
        with suppress(Timeout), FileLock(self._lock, blocking=False):
            self._clear()

    def _move_in(self) -> None:
        for part in _PARTS:
            if (self._imported / part).exists():
                _remove(self._server / part)
                (self._server / part).parent.mkdir(parents=True, exist_ok=True)
                (self._imported / part).rename(self._server / part)
        _remove(self._imported)

    def _clear(self) -> None:
        if not self.home.exists():
            return
        for process in psutil.process_iter():  # Neo4j's tools outlive a command that is killed
            with suppress(psutil.Error):
                if self.java_flag in process.cmdline():
                    process.kill()
                    process.wait(1)
        _remove(self.home)


def _can_rename(source: Path, target: Path) -> bool:
    """Try a real rename, since two mounts of one disk look alike."""
    with tempfile.TemporaryDirectory(dir=source) as probe:
        try:
            Path(probe).rename(target / Path(probe).name).rmdir()
        except OSError:
            return False
    return True


def _remove(folder: Path) -> None:
    if folder.exists():
        shutil.rmtree(folder)
