"""Keep every stored result current."""

import json
import logging
import time
from collections.abc import Callable, Iterator
from dataclasses import asdict
from datetime import UTC, datetime
from functools import partial

from graphsim.errors import DatabaseError, GraphsimError, LeaseLostError, UnavailableError, describe
from graphsim.jobs.compute import current, refresh
from graphsim.store import attached, catalog
from graphsim.store.catalog import GraphRecord
from graphsim.store.database import Database
from graphsim.store.lease import BusyError, Lease
from graphsim.summaries import ComputeSummary, JobReport

events = logging.getLogger("graphsim.events")

RETRY_FAILED_SECONDS = 300


def log_event(event: str, **fields: object) -> None:
    stamp = datetime.now(UTC).isoformat(timespec="seconds")
    events.info("%s", json.dumps({"time": stamp, "event": event, **fields}, ensure_ascii=False))


class Worker:
    def __init__(self, graph: str | None, patient: bool) -> None:
        """With no graph it serves all. Unless patient, it passes over graphs that are busy."""
        self._graph, self._patient = graph, patient
        self._failed: dict[tuple[object, ...], float] = {}

    def run_once(self, database: Database) -> list[JobReport]:
        catalog.stored_format(database)
        reports = []
        for record in catalog.graphs(database, self._graph):
            for report in self._serve(database, record):
                details = asdict(report.result) if report.result else {}
                details.pop("parameters", None)
                fields = {"graph": report.graph, "job": report.job, "elapsed": report.seconds}
                log_event(
                    "failed" if report.error else "done", **details | fields, error=report.error
                )
                reports.append(report)
        return reports

    def run_forever(
        self, connect: Callable[[], Database], disconnect: Callable[[], None], interval: float
    ) -> None:
        """Only a wrong configuration ends this; a server that is down is waited for."""
        was_connected = is_waiting = False
        while True:
            try:
                self.run_once(connect())
                was_connected, is_waiting = True, False
            except DatabaseError as error:
                if not was_connected and not isinstance(error, UnavailableError):
                    raise
                if not is_waiting:
                    log_event("waiting", error=str(error))
                is_waiting = True
                disconnect()
            time.sleep(interval)

    def _serve(self, database: Database, record: GraphRecord) -> Iterator[JobReport]:
        start, job = time.monotonic(), (record.graph, record.revision)
        try:
            if record.dropping or self._is_resting(job) or not self._has_work(database, record):
                return
            with Lease(database, record.graph, self._patient) as lease:
                record = catalog.graph(database, record.graph)
                was_loading = record.applied < record.revision
                record = current(lease)
                if was_loading:
                    yield JobReport(record.graph, "finish load", round(time.monotonic() - start, 3))
                for result in self._stale(database, record):
                    yield self._attempt(record, result, partial(refresh, lease, record, result))
        except BusyError:
            return
        except UnavailableError:
            raise
        except GraphsimError as error:
            self._rest(job, error)
            yield JobReport(
                record.graph, "prepare", round(time.monotonic() - start, 3), error=str(error)
            )

    def _has_work(self, database: Database, record: GraphRecord) -> bool:
        if record.applied < record.revision or record.co_occurs_revision not in (
            None,
            record.revision,
        ):
            return True
        if record.needs_impression_check:
            return True
        if record.attachment and attached.has_changed(database, record):
            return True
        return bool(self._stale(database, record))

    def _stale(self, database: Database, record: GraphRecord) -> list[catalog.ResultRecord]:
        stale = (r for r in catalog.results(database, record.graph) if r.is_stale(record))
        return [r for r in stale if not r.dropping and not self._is_resting(_job(record, r))]

    def _attempt(
        self, record: GraphRecord, result: catalog.ResultRecord, work: Callable[[], ComputeSummary]
    ) -> JobReport:
        start, summary, message = time.monotonic(), None, None
        try:
            summary = work()
        except UnavailableError:
            raise
        except Exception as error:  # one broken result must not stop the others
            self._rest(_job(record, result), error)
            message = describe(error)
        return JobReport(
            record.graph,
            f"refresh {result.name}",
            round(time.monotonic() - start, 3),
            summary,
            message,
        )

    def _rest(self, job: tuple[object, ...], error: Exception) -> None:
        """A failed job waits for a new load, or some minutes, before it is tried again."""
        if not isinstance(error, LeaseLostError):
            self._failed = {
                other: at for other, at in self._failed.items() if self._is_resting(other)
            }
            self._failed[job] = time.monotonic()

    def _is_resting(self, job: tuple[object, ...]) -> bool:
        return job in self._failed and time.monotonic() - self._failed[job] < RETRY_FAILED_SECONDS


def _job(record: GraphRecord, result: catalog.ResultRecord) -> tuple[object, ...]:
    return record.graph, record.revision, result.name, result.side
