"""Logs and progress go to standard error, as live bars on a terminal or else as plain lines."""

import logging
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from graphsim.runtime import progress

_QUIET_SECONDS = 2.0
_LINE_SECONDS = 10.0


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # Looked up each time: a live bar swaps sys.stderr to keep lines above itself.
        print(record.getMessage(), file=sys.stderr, flush=True)


def install_reporting() -> None:
    logger = logging.getLogger("graphsim")
    logger.setLevel(logging.INFO)
    logger.handlers = [_Handler()]
    logging.getLogger("neo4j").addHandler(logging.NullHandler())
    progress.reporter.set(_bar if sys.stderr.isatty() else _lines)


@contextmanager
def _bar(description: str, total: int | None) -> Iterator[progress.Advance]:
    from rich import progress as rich
    from rich.console import Console

    count = "{task.completed:,.0f}" + (f" of {total:,}" if total else "")
    columns = (
        rich.SpinnerColumn(),
        rich.TextColumn("{task.description}", markup=False),
        *([rich.BarColumn()] if total else []),
        counter := rich.TextColumn(count if total else ""),
        rich.TimeElapsedColumn(),
    )
    console = Console(stderr=True)
    with rich.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=total)

        def advance(amount: int) -> None:
            counter.text_format = count
            bar.advance(task, amount)

        yield advance


@contextmanager
def _lines(description: str, total: int | None) -> Iterator[progress.Advance]:
    start, done, finished = time.monotonic(), 0, threading.Event()

    def report() -> None:
        pause = _QUIET_SECONDS
        while not finished.wait(pause):
            count = f": {done:,}" if done or total else ""
            count += f" of {total:,}" if total else ""
            elapsed = time.monotonic() - start
            print(f"{description}{count} ({elapsed:.0f} s)", file=sys.stderr, flush=True)
            pause = _LINE_SECONDS

    def advance(amount: int) -> None:
        nonlocal done
        done += amount

    threading.Thread(target=report, daemon=True).start()
    try:
        yield advance
    finally:
        finished.set()
