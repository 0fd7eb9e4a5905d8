"""This module writes the worker's log, which has one line of JSON for each event."""

import json
import logging
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any

from graphsim.summaries import JobReport

_events = logging.getLogger("graphsim.events")


def log_event(event: str, **fields: object) -> None:
    stamp = datetime.now(UTC).isoformat(timespec="seconds")
    _events.info("%s", json.dumps({"time": stamp, "event": event, **fields}, ensure_ascii=False))


def log_job(report: JobReport) -> None:
    summary = report.result or report.load or report.unload
    details: dict[str, Any] = asdict(summary) if summary else {}
    for bulky in ("parameters", "preview"):
        details.pop(bulky, None)
    fields = {"graph": report.graph, "job": report.job, "elapsed": report.seconds}
    event = "held" if report.held else "failed" if report.error else "done"
    log_event(event, **details | fields, error=report.error)
