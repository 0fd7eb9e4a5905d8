"""SIGTERM and Ctrl-C as KeyboardInterrupt, but never in the middle of a transaction."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


class _State(threading.local):
    """Per thread, though only the main thread's is ever signalled."""

    deferring = False
    pending = False


_state = _State()


def install() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _handle)


def _handle(number: int, frame: FrameType | None) -> None:
    if not _state.deferring or _state.pending:  # a second signal does not wait
        raise KeyboardInterrupt
    _state.pending = True


@contextmanager
def deferred() -> Iterator[None]:
    """For code that an exception at an arbitrary line would corrupt, such as the driver's."""
    _state.deferring = True
    try:
        yield
    finally:
        _state.deferring = False
        if _state.pending:
            _state.pending = False
            raise KeyboardInterrupt
