"""Wait for Neo4j's memory while other transactions hold it.

Neo4j reports a full pool the same way whether one transaction filled it or many. So a batch is
split first, at once, and only what cannot be split waits.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from graphsim.store.failures import MemoryPoolFullError

Outcome = TypeVar("Outcome")

WAIT_SECONDS = 60
_caller_handles_it = ContextVar("caller_handles_it", default=False)


@contextmanager
def without_waiting() -> Iterator[None]:
    """Raise at once on a full pool, for work that the caller splits or sends again."""
    token = _caller_handles_it.set(True)
    try:
        yield
    finally:
        _caller_handles_it.reset(token)


def retrying_while_full(work: Callable[[], Outcome]) -> Outcome:
    if _caller_handles_it.get():
        return work()
    start = time.monotonic()
    while True:
        try:
            with without_waiting():
                return work()
        except MemoryPoolFullError:
            waited = time.monotonic() - start
            if waited >= WAIT_SECONDS:
                raise
        time.sleep(0.05 + min(waited / 4, 1))
