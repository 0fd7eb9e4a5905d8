"""The worker runs in rounds. Each loads new files, expires old loads and refreshes results."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from graphsim.domain.kinds import Kind
from graphsim.errors import DatabaseError, LeaseLostError, UnavailableError, describe
from graphsim.jobs.compute.cache import Cache
from graphsim.jobs.compute.job import current, refresh
from graphsim.jobs.decide.job import Decider
from graphsim.jobs.unload.job import expired, take_back
from graphsim.jobs.worker.attempts import FAILURES, Attempts
from graphsim.jobs.worker.events import log_event, log_job
from graphsim.jobs.worker.metrics import GraphState, Metrics
from graphsim.jobs.worker.options import RoundOptions
from graphsim.jobs.worker.watching import Watcher
from graphsim.runtime.allocator import release_freed_memory
from graphsim.store import attached, catalog, changes, holds
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.lease import BusyError, Lease
from graphsim.summaries import JobReport


class Worker:
    def __init__(self, graph: str, all_graphs: bool, options: RoundOptions, cache: Cache) -> None:
        """Files in a watched folder are loaded into `graph`, even with `all_graphs`."""
        self._graph = None if all_graphs else graph
        self._cache, self._tolerance = cache, options.tolerance
        self._watcher = Watcher(graph, options) if options.watch else None
        self._attempts = Attempts(self._report)
        self._reports: list[JobReport] = []
        self.metrics = Metrics()

    def run_once(self, database: Database, patient: bool = True) -> list[JobReport]:
        """Run one round. If `patient`, wait for busy graphs and for new files to be complete."""
        self._reports = []
        catalog.stored_format(database)
        if self._watcher:
            self._watcher.load_new_files(database, self._attempts, patient)
        for record in catalog.graphs(database, self._graph):
            self._guarded(record, "prepare", partial(self._serve, database, record, patient))
        return self._reports

    def run_forever(
        self, connect: Callable[[], Database], disconnect: Callable[[], None], interval: float
    ) -> None:
        """Run rounds, and wait while the server is down. Only a wrong configuration raises."""
        was_connected = is_waiting = False
        while True:
            try:
                database = connect()
                self._observe(database)
                was_connected, is_waiting = True, False
                self.run_once(database, patient=False)
                self._observe(database)
                self._read_ahead(database)
            except DatabaseError as error:
                if not was_connected and not isinstance(error, UnavailableError):
                    raise
                if not is_waiting:
                    log_event("waiting", error=error.message)
                is_waiting = True
                self.metrics.has_database = False
                disconnect()
            time.sleep(interval)

    def _report(self, report: JobReport) -> None:
        release_freed_memory()
        log_job(report)
        self.metrics.count(report)
        self._reports.append(report)

    def _observe(self, database: Database) -> None:
        """Update the metrics, and remove dropped graphs from the cache."""
        graphs = catalog.graphs(database, self._graph)
        self._cache.keep_only([record.graph for record in graphs])
        states = [
            GraphState(
                graph,
                catalog.results(database, graph.graph),
                changes.latest_runs(database, graph.graph),
                holds.records(database, graph.graph),
            )
            for graph in graphs
        ]
        self.metrics.observe(states, self._cache.memory)

    def _read_ahead(self, database: Database) -> None:
        for record in catalog.graphs(database, self._graph):
            self._guarded(record, "preload", partial(self._cache.read_ahead, database, record))
        release_freed_memory()

    def _guarded(self, record: GraphRecord, job: str, work: Callable[[], None]) -> None:
        """Run `work` and report any failure, so that one graph cannot stop the others."""
        start, identity = time.monotonic(), (job, record.graph, record.revision)
        if record.dropping or self._attempts.is_backing_off(identity):
            return
        try:
            work()
        except BusyError:
            return
        except UnavailableError:
            raise
        except FAILURES as error:
            self._attempts.failed(record.graph, job, identity, error, time.monotonic() - start)
            self._recover_from(error)

    def _recover_from(self, error: BaseException | None) -> None:
        if isinstance(error, MemoryError):
            self._cache.clear()

    def _serve(self, database: Database, record: GraphRecord, patient: bool) -> None:
        if record.kind == Kind.CLICKS:
            Decider(database, record).finish_pending()
        if not self._has_work(database, record):
            return
        with Lease(database, record.graph, patient) as lease:
            self._finish_pending_work(lease)
            self._expire(lease)
            record = catalog.graph(database, record.graph)
            if record.applied < record.revision:  # a subtraction failed halfway
                return
            self._observe(database)
            for result in self._due_results(database, record):
                work = partial(refresh, lease, record, result, self._tolerance, self._cache)
                job = f"refresh {result.name}"
                error = self._attempts.run(record.graph, job, _refresh_id(record, result), work)
                self._recover_from(error)
                if isinstance(error, LeaseLostError):
                    return

    def _finish_pending_work(self, lease: Lease) -> None:
        start, record = time.monotonic(), catalog.graph(lease.database, lease.graph)
        try:
            current(lease)
        except UnavailableError:
            raise
        except FAILURES as error:
            _store_error(lease, error)
            raise
        if record.applied < record.revision:
            self._report(JobReport(lease.graph, "finish load", round(time.monotonic() - start, 3)))
        if not expired(lease.database, record):
            _store_error(lease, None)

    def _expire(self, lease: Lease) -> None:
        for load in expired(lease.database, catalog.graph(lease.database, lease.graph)):
            if self._attempts.is_backing_off(load.id):
                return
            work = partial(take_back, lease, load, "expired")
            error = self._attempts.run(lease.graph, f"expire load {load.revision}", load.id, work)
            self._recover_from(error)
            _store_error(lease, error)
            if error:
                return

    def _has_work(self, database: Database, record: GraphRecord) -> bool:
        has_pending_work = (
            record.applied < record.revision
            or record.co_occurs_revision not in (None, record.revision)
            or record.needs_impression_check
        )
        due = expired(database, record)
        if has_pending_work or (due and not self._attempts.is_backing_off(due[0].id)):
            return True
        if record.attachment and attached.has_changed(database, record):
            return True
        results = catalog.results(database, record.graph)
        if not any(result.is_stale(record) for result in results):
            return record.has_leftovers or bool(record.error and not due)
        return bool(self._due_results(database, record))

    def _due_results(self, database: Database, record: GraphRecord) -> list[ResultRecord]:
        return [
            result
            for result in catalog.results(database, record.graph)
            if result.is_stale(record)
            and not result.dropping
            and not self._attempts.is_backing_off(_refresh_id(record, result))
        ]


def _refresh_id(record: GraphRecord, result: ResultRecord) -> tuple[object, ...]:
    """Identify a refresh. The revision is included, so a new load ends a failed one's pause."""
    return record.graph, record.revision, result.name, result.side


def _store_error(lease: Lease, error: BaseException | None) -> None:
    message = describe(error) if error else None
    with suppress(DatabaseError):
        record = catalog.graph(lease.database, lease.graph)
        if record.error != message:
            lease.write(replace(record, error=message).save())
