"""This module runs the worker's jobs. A failed job is reported, and retried after a pause."""

import time
from collections.abc import Callable, Hashable
from typing import Any

from polars.exceptions import PanicException

from graphsim.errors import LeaseLostError, UnavailableError, as_utf8, describe
from graphsim.jobs.hold.held_files import HeldError
from graphsim.summaries import ComputeSummary, JobReport, LoadSummary, UnloadSummary

RETRY_SECONDS = 300
FAILURES = (Exception, PanicException)


class Attempts:
    def __init__(self, on_report: Callable[[JobReport], None]) -> None:
        self._on_report = on_report
        self._failed_at: dict[Hashable, float] = {}

    def is_backing_off(self, identity: Hashable) -> bool:
        failed_at = self._failed_at.get(identity)
        return failed_at is not None and time.monotonic() - failed_at < RETRY_SECONDS

    def run(
        self, graph: str, job: str, identity: Hashable, work: Callable[[], Any]
    ) -> BaseException | None:
        """Run and report a job, and return its error, if any. Only UnavailableError is raised."""
        start = time.monotonic()
        try:
            outcome = work()
        except UnavailableError:
            raise
        except FAILURES as error:
            self.failed(graph, job, identity, error, time.monotonic() - start)
            return error.with_traceback(None)  # its frames hold the job's memory
        self._failed_at.pop(identity, None)
        self._on_report(
            JobReport(
                graph,
                job,
                round(time.monotonic() - start, 3),
                result=outcome if isinstance(outcome, ComputeSummary) else None,
                load=outcome if isinstance(outcome, LoadSummary) else None,
                unload=outcome if isinstance(outcome, UnloadSummary) else None,
            )
        )
        return None

    def failed(
        self, graph: str, job: str, identity: Hashable, error: BaseException, seconds: float
    ) -> None:
        """Report a failure and start the pause. A job's first lost lease gets no pause."""
        now = time.monotonic()
        skips_pause = isinstance(error, LeaseLostError) and identity not in self._failed_at
        self._failed_at = {
            other: at for other, at in self._failed_at.items() if now - at < 24 * 3600
        }
        self._failed_at[identity] = now - RETRY_SECONDS if skips_pause else now
        message, is_held = as_utf8(describe(error)), isinstance(error, HeldError)
        self._on_report(JobReport(graph, job, round(seconds, 3), error=message, held=is_held))
