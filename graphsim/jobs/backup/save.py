"""Write the local server's database to a file, and leave the server as it was."""

import hashlib
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from graphsim.errors import GraphsimError, NotFoundError, UsageError
from graphsim.jobs.backup.local import connected, local_server
from graphsim.server import LocalServer, config, dumps
from graphsim.store import lease


@dataclass(frozen=True)
class Backup:
    file: str
    bytes: int
    home: str
    seconds: float


def back_up(path: Path, confirm: Callable[[str], None]) -> Backup:
    """`confirm` is asked before a file is overwritten, and raises to decline."""
    server, target = local_server(), path.resolve()
    if not (server.staging.has_database() or config.storage_settings(server.extra_settings())):
        raise NotFoundError(f"{server.home} holds no database to back up. Check GRAPHSIM_HOME.")
    if is_replaced := path.exists():
        if not path.is_file():
            raise UsageError(f"{path} is not a plain file. Name one, such as graphsim.dump.")
        confirm(f"{path} exists. Overwrite it?")
    start, java = time.monotonic(), server.java_command()
    with server.staging.reserved(), _draft_beside(target, server) as (draft, file):
        if running := server.status():
            with connected(running) as database:
                lease.wait_for_all_jobs(database)
        with server.paused():  # to the end, so that a failed restart costs no backup
            _dump(server, java, file)
            dumps.unpacked_size(draft)  # raises if the dump cannot be read
            if target.exists() and not is_replaced:
                raise GraphsimError(f"{path} appeared meanwhile, and was kept. Name a new file.")
            draft.replace(target)
    seconds = round(time.monotonic() - start, 1)
    return Backup(str(path), target.stat().st_size, str(server.home), seconds)


def _dump(server: LocalServer, java: list[str], file: IO[bytes]) -> None:
    try:
        dumps.write_dump(server, java, file)
    except dumps.UncleanStopError:
        server.start()
        server.stop()
        dumps.write_dump(server, java, file)
    file.flush()
    os.fsync(file.fileno())


@contextmanager
def _draft_beside(target: Path, server: LocalServer) -> Iterator[tuple[Path, IO[bytes]]]:
    """Open a private temporary file. Its name is fixed, so a killed backup's file is replaced."""
    home = hashlib.sha256(os.fsencode(server.home)).hexdigest()[:8]
    draft = target.with_name(f".graphsim-{home}.partial")
    try:
        draft.unlink(missing_ok=True)
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            try:
                yield draft, file
            finally:
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise GraphsimError(
            f"Could not write {target} ({error.strerror}). Check that its folder exists, may be "
            "written to and has room. Any earlier backup is unchanged."
        ) from error
