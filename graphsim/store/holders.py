"""Identify the process that holds a lease, renew its lease, and tell whether it has died."""

import hashlib
import os
import socket
import sys
import uuid
from pathlib import Path
from typing import Any

import psutil

from graphsim.store.database import Database, Run
from graphsim.store.statements import statement

tokens_held_here: set[str] = set()
_THIS_PROCESS = uuid.uuid4().hex


def this_process() -> dict[str, Any]:
    started = psutil.Process().create_time() if _sees_own_processes() else 0.0
    return {"host": _host(), "pid": os.getpid(), "started": started}


def renew(database: Database, graph: str, token: str, seconds: float) -> None:
    """Extend the lease by some seconds from now. With 0 seconds, release it."""

    def work(run: Run) -> None:
        run(statement("lease/touch", graph=graph))
        run(statement("lease/renew", graph=graph, token=token, milliseconds=int(seconds * 1000)))

    database.transact(work)


def has_died(holder: dict[str, Any]) -> bool:
    """Say whether the holder is known to be dead. A lease held on another host must expire."""
    if holder["host"] != _host():
        return False
    if holder["pid"] == os.getpid():
        return holder["token"] not in tokens_held_here
    if not _sees_own_processes():
        return False
    try:
        process = psutil.Process(holder["pid"])
        reused = abs(process.create_time() - holder["started"]) > 2
        return bool(reused or process.status() == psutil.STATUS_ZOMBIE)
    except psutil.Error as error:
        return isinstance(error, psutil.NoSuchProcess)


def is_suspended(pid: int) -> bool:
    return _sees_own_processes() and psutil.Process(pid).status() == psutil.STATUS_STOPPED


def _host() -> str:
    """Return the host name, with a hash of the pid namespace since containers can share a name."""
    if sys.platform != "linux":
        return socket.gethostname()
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text()
        space = f"{boot} {Path('/proc/self/ns/pid').readlink()}"
    except OSError:
        space = _THIS_PROCESS
    return f"{socket.gethostname()} ({hashlib.sha256(space.encode()).hexdigest()[:12]})"


def _sees_own_processes() -> bool:
    """Return False where /proc shows another pid namespace, as under a bare `unshare --pid`."""
    return sys.platform != "linux" or Path("/proc/self").resolve().name == str(os.getpid())
