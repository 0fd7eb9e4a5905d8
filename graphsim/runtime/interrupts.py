"""SIGTERM and Ctrl-C raise KeyboardInterrupt, but not in the middle of a transaction."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


class _State(threading.local):
    """Each thread has its own state, so only the main thread can defer a signal."""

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
    """Delay an interrupt until the block ends, for code it could corrupt, such as the driver."""
    _state.deferring = True
    try:
        yield
    finally:
        _state.deferring = False
        if _state.pending:
            _state.pending = False
            raise KeyboardInterrupt
