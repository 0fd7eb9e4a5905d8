"""A connection to Neo4j runs transactions, and sends them again where that helps."""

import random
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

import neo4j
from neo4j.exceptions import ConfigurationError, DriverError, Neo4jError

from graphsim.errors import DatabaseError, UnavailableError, UsageError
from graphsim.runtime import interrupts, progress
from graphsim.store import memory
from graphsim.store.failures import (
    CONNECT_SECONDS,
    TransientError,
    explained,
    refused_statement,
    tls_mismatch,
)
from graphsim.store.statements import Statement
from graphsim.store.values import plain
from graphsim.summaries import CypherResult

Outcome = TypeVar("Outcome")
Row = dict[str, Any]
Run = Callable[[Statement], list[Row]]

RETRY_SECONDS = 10
"""How long a job waits for a lost server. The worker then starts the job again by itself."""
_CONFLICT_SECONDS = 120


@dataclass(frozen=True)
class Address:
    uri: str
    username: str = "neo4j"
    password: str | None = field(default=None, repr=False)
    database: str | None = None
    lock_file: str | None = None
    """This file is locked while the local server is down on purpose, as for a backup."""


class Database:
    def __init__(self, address: Address) -> None:
        if "@" in address.uri:
            raise UsageError(
                "The Neo4j URI holds credentials. Remove them and set NEO4J_USERNAME and "
                "NEO4J_PASSWORD instead."
            )
        self.address = address
        try:
            self._driver = neo4j.GraphDatabase.driver(
                address.uri,
                auth=None if address.password is None else (address.username, address.password),
                connection_timeout=CONNECT_SECONDS,
                connection_acquisition_timeout=CONNECT_SECONDS,
                notifications_min_severity="OFF",
                telemetry_disabled=True,
            )
        except (ConfigurationError, ValueError) as error:
            raise UsageError(
                f"{address.uri!r} is not a Neo4j URI. Write it like bolt://localhost:7687 or "
                "neo4j+s://host."
            ) from error
        # Shared by all sessions, so that on a cluster each session sees the others' writes.
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
        self._has_answered = False

    def close(self) -> None:
        self._driver.close()

    def read(self, query: Statement) -> list[Row]:
        return self.transact(lambda run: run(query), write=False)

    def read_one(self, query: Statement) -> Row:
        return self.read(query)[0]

    def write(self, query: Statement) -> list[Row]:
        """Run a statement that is safe to send twice. All other writes go through a lease."""
        return self.transact(lambda run: run(query))

    def transact(self, work: Callable[[Run], Outcome], write: bool = True) -> Outcome:
        """Run `work` in one transaction, again after a conflict or a lost connection."""
        return memory.retrying_while_full(lambda: self._transact(work, write))

    def _transact(self, work: Callable[[Run], Outcome], write: bool) -> Outcome:
        first_failure = None
        while True:
            try:
                with interrupts.deferred(), self._transaction(write) as run:
                    outcome = work(run)
                self._has_answered = True
                return outcome
            except (Neo4jError, DriverError, OSError) as failure:
                first_failure = first_failure or time.monotonic()
                waited = time.monotonic() - first_failure
                error, patience = self._explain(failure)
                if isinstance(error, UnavailableError) and self._waited_for_restart():
                    first_failure = None
                    continue
                if waited >= patience:
                    raise error from failure
                time.sleep(random.uniform(0.01, 0.05) + min(waited / 4, 1))

    def run_as_given(self, query: Statement, write: bool) -> CypherResult:
        """Run a user's statement. It is never retried, since it may not be safe to send twice."""
        try:
            with self._session(write) as session:
                result = session.run(*query)
                columns = list(result.keys())
                rows = [plain(dict(record)) for record in result]
                counters = vars(result.consume().counters)
        except (OverflowError, TypeError, UnicodeError, ValueError) as failure:
            raise UsageError(
                f"The statement or a parameter cannot be sent: {failure}. Give valid text, "
                "numbers of up to 64 bits, and lists or maps of these."
            ) from failure
        except (Neo4jError, DriverError, OSError) as failure:
            raise refused_statement(failure, write) or self._explain(failure)[0] from failure
        changes = {name: count for name, count in counters.items() if type(count) is int and count}
        return CypherResult(columns, rows, changes)

    def _session(self, write: bool) -> neo4j.Session:
        return self._driver.session(
            database=self.address.database,
            default_access_mode=neo4j.WRITE_ACCESS if write else neo4j.READ_ACCESS,
            bookmark_manager=self._bookmarks,
        )

    @contextmanager
    def _transaction(self, write: bool) -> Iterator[Run]:
        with self._session(write) as session, session.begin_transaction() as transaction:
            yield lambda query: [dict(record) for record in transaction.run(*query)]

    def _waited_for_restart(self) -> bool:
        if not self.address.lock_file:
            return False
        from filelock import FileLock, Timeout

        lock = FileLock(self.address.lock_file)
        with suppress(Timeout), lock.acquire(timeout=0.2):  # another thread may be looking too
            return False
        with progress.step("Waiting for the local Neo4j"), lock:
            return True

    def _explain(self, failure: Exception) -> tuple[DatabaseError, float]:
        """Return the error to raise, and for how many seconds to keep trying first."""
        address = self.address
        error = explained(failure, address.uri, address.username, address.database)
        if isinstance(error, UnavailableError):
            if self._has_answered:
                return error, RETRY_SECONDS
            return tls_mismatch(address.uri) or error, 0
        return error, _CONFLICT_SECONDS if isinstance(error, TransientError) else 0
