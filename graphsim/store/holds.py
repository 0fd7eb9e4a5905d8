"""Record which rows in a watched folder were not loaded, and why. No record has users' text."""

from dataclasses import dataclass
from typing import Any

from graphsim.store import catalog
from graphsim.store.database import Database, Run
from graphsim.store.lease import between_writes
from graphsim.store.record import Record
from graphsim.store.statements import Statement, statement

HELD, REFUSED, DISCARDED = "held", "refused", "discarded"


@dataclass(frozen=True)
class HoldRecord(Record):
    """A file that was not loaded, or such a stretch of a growing log."""

    saved_by = "holds/save"

    graph: str
    id: str
    state: str
    """The rows are held as suspicious, were discarded after that, or are refused as unreadable."""
    reason: str
    since: float
    paths: list[str]
    """The files in the folder that have these rows."""
    rows: int | None = None
    origins: str = "[]"
    """The content and the bytes that are held, in the form of `LoadRecord.origins`."""
    missing_since: float | None = None
    """The time since which `paths` has been empty."""

    @property
    def needs_attention(self) -> bool:
        return self.state != DISCARDED and bool(self.paths)

    def update(self, **values: Any) -> Statement:
        return statement("holds/update", graph=self.graph, id=self.id, values=values)


def records(database: Database, graph: str) -> list[HoldRecord]:
    """Return the graph's holds, the oldest first."""
    return HoldRecord.read(database.read, "holds/read", graph=graph)


def by_file(some: list[HoldRecord]) -> dict[tuple[str, str], list[HoldRecord]]:
    """Group the holds that need attention by path and state."""
    files: dict[tuple[str, str], list[HoldRecord]] = {}
    for record in some:
        if record.needs_attention:
            files.setdefault((record.paths[0], record.state), []).append(record)
    return files


def forgetting(some: list[HoldRecord]) -> list[Statement]:
    ids = [record.id for record in some]
    return [statement("holds/forget", graph=some[0].graph, ids=ids)] if some else []


def recent_parts(database: Database, graph: str) -> str | None:
    """Return what the watcher noted about the latest files, as JSON."""
    parts: str | None = database.read_one(statement("holds/recent", graph=graph))["parts"]
    return parts


def saving_recent_parts(graph: str, parts: str | None) -> Statement:
    return statement("holds/save_recent", graph=graph, parts=parts)


def write(database: Database, graph: str, *queries: Statement) -> None:
    """Commit the queries together, without waiting for the lease. A dropped graph is an error."""

    def work(run: Run) -> None:
        catalog.check_in_use(run, graph)
        for query in queries:
            run(query)

    if queries:
        between_writes(database, graph, work)
