"""A lease lets one job at a time write to a graph, and commits each write exactly once.

Each transaction first locks its writer thread's node of the lease and checks the token there, so
a job that lost the lease cannot write. It also stores its step number there, so a batch that is
sent again after a commit of unknown outcome is recognised and skipped.
"""

import logging
import marshal
import os
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from dataclasses import astuple
from pathlib import Path
from typing import Self, TypeVar

from graphsim.errors import DatabaseError, GraphsimError, LeaseLostError, UnavailableError
from graphsim.store import catalog, heartbeat, holders
from graphsim.store.batches import up_to
from graphsim.store.database import Database, Outcome, Row, Run
from graphsim.store.statements import Statement, statement

Item = TypeVar("Item")
log = logging.getLogger(__name__)

LEASE_SECONDS = 60.0
WRITER_THREADS = 2
"""Neo4j commits a transaction on one core, so a second thread fills the gaps."""
DELETE_LIMIT = 10_000
_HOLDER = -1  # the lease has a node for each writer thread, and this one for its holder


class BusyError(GraphsimError):
    """Another job holds the lease."""


class Lease:
    def __init__(
        self, database: Database, graph: str, patient: bool = True, seconds: float = LEASE_SECONDS
    ) -> None:
        self.database, self.graph = database, graph
        self._patient, self._seconds = patient, seconds
        self._token = uuid.uuid4().hex
        self._steps = [0] * WRITER_THREADS
        self._ended = threading.Event()
        self._failed = threading.Event()
        self._at_end = ExitStack()

    def __enter__(self) -> Self:
        catalog.prepare(self.database)
        holders.tokens_held_here.add(self._token)
        announced = False
        while holder := self.database.transact(self._take):
            busy = _busy(self.graph, holder)
            if not self._patient:
                holders.tokens_held_here.discard(self._token)
                raise BusyError(busy)
            if not announced:
                log.info("%s; waiting", busy)
                announced = True
            time.sleep(0.25)
        # A program that embeds Python cannot start the heartbeat process, and needs this thread.
        threading.Thread(target=self._keep_alive, daemon=True).start()
        if Path(sys.executable or "").name.lower().startswith("python"):
            with suppress(OSError):
                self._start_heartbeat()
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self._ended.set()
        self._at_end.close()
        holders.tokens_held_here.discard(self._token)
        if not isinstance(error, UnavailableError):
            with suppress(DatabaseError):
                holders.renew(self.database, self.graph, self._token, 0)

    def forget(self) -> None:
        """Remove the lease's own nodes, once its graph is gone."""
        self.database.write(self._statement("lease/forget"))

    def write(self, *queries: Statement, thread: int = 0) -> list[Row] | None:
        """Commit the queries together. Return the last query's rows, or None if those were lost."""
        return self.transact(lambda run: [run(query) for query in queries][-1], thread)

    def transact(self, work: Callable[[Run], Outcome], thread: int = 0) -> Outcome | None:
        """Commit the work exactly once. Return its outcome, or None if that was lost."""
        if self._failed.is_set():
            raise LeaseLostError("The job was interrupted.")
        self._steps[thread] += 1

        def fenced(run: Run) -> Outcome | None:
            run(self._statement("lease/lock", threads=[thread]))
            fence = run(self._statement("lease/fence", thread=thread, step=self._steps[thread]))
            if not fence:
                raise LeaseLostError(
                    f"The lease on the graph {self.graph!r} expired or passed to another job, so "
                    "this one stopped. Nothing is half written: run the command again."
                )
            return None if fence[0]["repeated"] else work(run)

        return self.database.transact(fenced)

    def repeat(self, query: Statement, limit: int = DELETE_LIMIT) -> int:
        """Send a query that changes up to `$limit` things until it finds no more."""
        total, is_done = 0, False

        def send(most: int) -> None:
            nonlocal total, is_done
            rows = self.write(Statement(query.text, query.parameters | {"limit": most}))
            if rows is not None:
                total += int(rows[0]["changed"])
                is_done = rows[0]["changed"] < most

        while not is_done:
            up_to(limit, send)
        return total

    def in_parallel(
        self,
        work: Callable[[Item, int], int],
        items: Iterable[Item],
        advance: Callable[[int], None],
        threads: int = WRITER_THREADS,
    ) -> None:
        """Call work(item, thread) on each writer thread, and `advance` with what it returns."""
        running: dict[Future[int], int] = {}

        def free_thread() -> int:
            finished = next(iter(wait(running, return_when=FIRST_COMPLETED).done))
            advance(finished.result())
            return running.pop(finished)

        with ThreadPoolExecutor(threads) as pool:
            try:
                for item in items:
                    thread = len(running) if len(running) < threads else free_thread()
                    running[pool.submit(work, item, thread)] = thread
                while running:
                    free_thread()
            except BaseException:
                self._failed.set()  # the other threads stop at their next transaction
                wait(running)
                self._failed.clear()
                raise

    def _statement(self, file: str, **parameters: object) -> Statement:
        return statement(file, graph=self.graph, token=self._token, **parameters)

    def _take(self, run: Run) -> Row | None:
        """Take the lease, or return who has it."""
        run(self._statement("lease/lock", threads=[_HOLDER]))
        for holder in run(self._statement("lease/holder")):
            if holder["token"] != self._token and not holders.has_died(holder):
                return holder
        run(self._statement("lease/lock", threads=list(range(WRITER_THREADS))))
        holder = holders.this_process()
        run(self._statement("lease/take", holder=holder, milliseconds=int(self._seconds * 1000)))
        return None

    def _keep_alive(self) -> None:
        while not self._ended.wait(self._seconds / heartbeat.BEATS_PER_TERM):
            with suppress(DatabaseError):  # if it stays down, the next write says so
                holders.renew(self.database, self.graph, self._token, self._seconds)

    def _start_heartbeat(self) -> None:
        """Start the process that renews the lease. Its settings hold a password, hence the pipe."""
        process = subprocess.Popen(
            [sys.executable, "-I", "-S", heartbeat.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        self._at_end.enter_context(process)
        self._at_end.callback(process.kill)
        address = astuple(self.database.address)
        path = [str(folder) for folder in sys.path]
        settings = path, os.getpid(), address, str(self.graph), self._token, self._seconds
        assert process.stdin
        with process.stdin as pipe:
            pipe.write(marshal.dumps(settings))


def between_writes(database: Database, graph: str, work: Callable[[Run], Outcome]) -> Outcome:
    """Run one transaction without taking the lease. It overlaps no transaction of the holder."""

    def locked(run: Run) -> Outcome:
        run(statement("lease/lock", graph=graph, threads=list(range(WRITER_THREADS))))
        return work(run)

    return database.transact(locked)


def is_held(database: Database, graph: str) -> bool:
    return bool(database.read(statement("lease/holder", graph=graph)))


def wait_for_all_jobs(database: Database) -> None:
    """Wait until no graph's lease has a live holder. Another job may start right after."""
    announced: set[str] = set()
    while True:
        found = database.read(statement("backup/holders"))
        busy = {_busy(holder["graph"], holder) for holder in found if not holders.has_died(holder)}
        if not busy:
            return
        for message in busy - announced:
            log.info("%s; waiting", message)
        announced |= busy
        time.sleep(0.25)


def release_all(database: Database) -> None:
    database.write(statement("backup/release_leases"))


def _busy(graph: str, holder: Row) -> str:
    return f"The graph {graph!r} is busy with pid {holder['pid']} on {holder['host']}"
