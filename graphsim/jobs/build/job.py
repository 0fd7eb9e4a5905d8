"""Load and compute in one go, by an offline import where that is safe and quicker."""

import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from graphsim.errors import UsageError
from graphsim.ingest.opening.frames import Input
from graphsim.jobs.backup.local import swap_obstacle
from graphsim.jobs.build import output
from graphsim.jobs.build.contents import Contents, Tables, write_contents
from graphsim.jobs.build.disk import Size, check_room
from graphsim.jobs.build.request import Request
from graphsim.jobs.compute.job import compute
from graphsim.jobs.load import job as load
from graphsim.runtime import progress
from graphsim.server import LocalServer
from graphsim.server.importer import run_importer
from graphsim.store.database import Database
from graphsim.store.imported import holds_nothing
from graphsim.summaries import BuildSummary, ComputeSummary, LoadSummary

log = logging.getLogger(__name__)

LEAST_IMPORTED_EDGES = 500_000
"""The lists' edges count too. For fewer, transactions beat starting the importer and Neo4j."""
_IN_USE = "the local server holds data"


@dataclass(frozen=True)
class Connection:
    open: Callable[[], Database]
    close: Callable[[], None]
    is_local: bool


def build(
    connection: Connection, graph: str, paths: Iterable[Input], request: Request
) -> BuildSummary:
    request = request.checked()
    folder = Path(request.building.output) if request.building.output else None
    if folder:
        output.check_empty(folder)
    with load.opened(graph, paths, request.loading) as given:
        job = _Build(connection, given, request)
        return job.to_folder(folder) if folder else job.store()


class _Build:
    def __init__(self, connection: Connection, given: load.Load, request: Request) -> None:
        self._connection, self._given, self._request = connection, given, request
        self._server, self._watch = LocalServer(), progress.Stopwatch()
        self._way, self._reason = "transactions", ""
        self._disk: int | None = None

    def to_folder(self, folder: Path) -> BuildSummary:
        self._way, self._reason = "files", "--output was given"
        reading = self._read(None)
        tables = self._tables(reading)
        if tables:
            self._disk = Size.of(tables, self._request).file_bytes
            check_room(folder, self._disk, "choose another --output")
        if not tables or self._request.loading.dry_run:
            return self._summary(load.summary(self._given, reading, titles=0))
        with output.filling(folder):
            contents = self._write_files(folder, reading, tables)
            command = output.write_scripts(folder, contents)
        return self._summary(contents.load, contents.compute, command)

    def store(self) -> BuildSummary:
        obstacle, dry_run = self._obstacle(), self._request.loading.dry_run
        self._check_not_demanded(obstacle)
        reading = self._read(self._connection.open() if obstacle and not dry_run else None)
        self._reason = obstacle or "there is nothing to import"
        tables = self._tables(reading) if self._connection.is_local or dry_run else None
        if tables and self._connection.is_local:
            self._choose_way(Size.of(tables, self._request), obstacle)
        if dry_run:
            return self._summary(load.summary(self._given, reading, titles=0))
        if tables and self._way == "import":
            if contents := self._import(reading, tables):
                return self._summary(contents.load, contents.compute)
            self._check_not_demanded(_IN_USE)
            log.info("Something was written to the local server meanwhile; using transactions")
            self._way, self._reason = "transactions", _IN_USE
            reading = self._read(self._connection.open())
        del tables
        return self._by_transactions(reading)

    def _obstacle(self) -> str | None:
        """Say what rules an import out, whatever the graph's size."""
        if self._request.building.offline is False:
            return "--no-offline was given"
        if not self._connection.is_local:
            return "the server is your own"
        if obstacle := swap_obstacle(self._server):
            return obstacle
        return _IN_USE if self._mark_if_empty() is None else None

    def _check_not_demanded(self, obstacle: str | None) -> None:
        if obstacle and self._request.building.offline:
            raise UsageError(
                f"--offline needs a local server that holds nothing, but {obstacle}. Leave it "
                "out, set GRAPHSIM_HOME to a new folder, or use --output. Nothing was written."
            )

    def _mark_if_empty(self) -> str | None:
        """Return a mark that changes with each commit, or None if the server holds data."""
        staging = self._server.staging
        if not staging.has_database():
            return ""
        with self._watch("start"):
            self._connection.close()  # the server may have been stopped since
            database = self._connection.open()
        mark = staging.write_mark()
        return mark if holds_nothing(database) else None

    def _choose_way(self, size: Size, obstacle: str | None) -> None:
        self._disk = size.store_bytes
        if not obstacle and (self._request.building.offline or size.edges >= LEAST_IMPORTED_EDGES):
            self._way, self._reason = "import", "the local server holds nothing"
            self._disk += size.file_bytes
        elif not obstacle:
            self._reason = "the graph is too small for an import to pay"
        check_room(self._server.home, self._disk, "set GRAPHSIM_HOME to a larger disk")

    def _read(self, database: Database | None) -> load.Reading:
        with self._watch("read"), self._given.watch("read"):
            return load.read(database, self._given)

    def _tables(self, reading: load.Reading) -> Tables | None:
        if not (reading.rows and reading.rows.rows):
            return None
        with self._watch("read"), self._given.watch("read"):
            return Tables.of(self._given.graph, reading.rows)

    def _write_files(self, folder: Path, reading: load.Reading, tables: Tables) -> Contents:
        with self._watch("compute"):
            return write_contents(folder, self._given, reading, tables, self._request)

    def _import(self, reading: load.Reading, tables: Tables) -> Contents | None:
        """Import the graph and swap it in. Return None if the server has not stayed empty."""
        server = self._server
        with self._watch("start"):
            java = server.java_command()  # first, since it can fail
        with server.staging.reserved():
            if self._mark_if_empty() is None:  # another build may have come first
                return None
            contents = self._write_files(server.staging.files, reading, tables)
            with self._watch("import"):
                run_importer(server, java, contents.import_arguments)
            mark = self._mark_if_empty()
            with self._watch("start"):
                self._connection.close()
                if mark is None or not server.take_import(mark):
                    return None
                server.start()
        with self._watch("index"):
            self._connection.open()
        return contents

    def _by_transactions(self, reading: load.Reading) -> BuildSummary:
        request, given = self._request, self._given
        with self._watch("start"):
            database = self._connection.open()
        with self._watch("load"):
            loaded = load.write(database, given, reading)
        with self._watch("compute"):
            computed = compute(
                database,
                given.graph,
                request.measure,
                request.computing,
                scheduler=request.building.scheduler,
                new_bids=request.bid_terms,
            )
        return self._summary(loaded, computed)

    def _summary(
        self,
        loaded: LoadSummary,
        computed: ComputeSummary | None = None,
        command: str | None = None,
    ) -> BuildSummary:
        seconds = self._watch.rounded(*self._watch.seconds)
        graph = self._given.graph
        return BuildSummary(
            graph, self._way, self._reason, loaded, computed, seconds, self._disk, command
        )
