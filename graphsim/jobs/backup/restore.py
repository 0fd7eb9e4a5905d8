"""Replace the local server's database by a backup, once the backup is known to open."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from graphsim.errors import (
    DatabaseError,
    GraphsimError,
    InputError,
    TooLargeError,
    UnavailableError,
    UsageError,
)
from graphsim.jobs.backup.local import connected, local_server, swap_obstacle
from graphsim.runtime import machine
from graphsim.server import LocalServer, config, dumps
from graphsim.server.releases import chosen_release
from graphsim.store import catalog, lease
from graphsim.store.imported import holds_nothing

_SPARE_DISK = 50 * machine.MIB
"""The room that the trial server needs for its own files."""


@dataclass(frozen=True)
class Restored:
    file: str
    graphs: list[str]
    home: str
    seconds: float


def restore(path: Path, confirm: Callable[[str], None]) -> Restored:
    """`confirm` is asked before data is overwritten, and raises to decline."""
    server = local_server()
    staging = server.staging
    if obstacle := swap_obstacle(server):
        raise UsageError(
            f"Cannot restore into {server.home}, since {obstacle}. Set GRAPHSIM_HOME to a new "
            "folder. Nothing was changed."
        )
    if not path.is_file():
        raise InputError(f"{path} is not a file. Name one that 'graphsim db backup' wrote.")
    _check_room(server, dumps.unpacked_size(path) + _SPARE_DISK)
    mark = _mark_if_empty(server)
    if mark is None:
        confirm(f"Replace the database in {server.home}, and every graph in it, by {path}?")
    start = time.monotonic()
    with staging.reserved():
        graphs = _stage(server, path)
        with server.paused():
            if mark is not None and staging.write_mark() != mark:
                raise GraphsimError(
                    "The local server was started or written to during the restore, so nothing "
                    "was changed. Stop its worker and loaders, and run the command again."
                )
            staging.publish()
    return Restored(str(path), graphs, str(server.home), round(time.monotonic() - start, 1))


def _check_room(server: LocalServer, needed: int) -> None:
    free = machine.free_disk(server.folder)
    if needed > free:
        raise TooLargeError(
            f"The backup needs {machine.format_size(needed)} of disk in {server.home}, and "
            f"{machine.format_size(free)} is free. Make room, or set GRAPHSIM_HOME to a larger "
            "disk. Nothing was changed."
        )


def _mark_if_empty(server: LocalServer) -> str | None:
    """Return a mark that changes with each commit, or None if the server may hold data."""
    mark = server.staging.write_mark()
    if not server.staging.has_database():
        return mark
    if not (running := server.status()):
        return None  # not started for a look, since the backup may be meant to repair it
    try:
        with connected(running) as database:
            return mark if holds_nothing(database) else None
    except DatabaseError:
        return None


def _stage(server: LocalServer, path: Path) -> list[str]:
    """Open the backup on a trial server in the staging folder, and return its graphs' names."""
    staging = server.staging
    trial = LocalServer(staging.home / "trial")
    trial.home.mkdir()
    settings = [("server.jvm.additional", staging.java_flag)]
    (trial.home / "extra.conf").write_text(config.as_text(settings), encoding="utf-8")
    dumps.unpack(server, path, trial)
    try:
        graphs = _try_out(trial, path)
    finally:
        trial.stop()
    (trial.folder / "data").rename(staging.home / "data")
    return graphs


def _try_out(trial: LocalServer, path: Path) -> list[str]:
    try:
        running = trial.start()
        with connected(running) as database:
            lease.release_all(database)  # the leases are those of jobs on the original database
    except DatabaseError as error:
        # Neo4j starts even on a database that it cannot open, and then calls that unavailable.
        cause = "" if isinstance(error, UnavailableError) else f" {error.message}"
        raise InputError(
            f"Neo4j {chosen_release().version} cannot open {path}. If a later Neo4j wrote it, "
            "restore it into a new GRAPHSIM_HOME with that release in GRAPHSIM_NEO4J_VERSION. "
            f"Nothing was changed.{cause}"
        ) from error
    with connected(running) as database:
        catalog.stored_format(database)
        return [record.graph for record in catalog.graphs(database)]
