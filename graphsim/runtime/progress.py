"""Long steps report their progress here. Nothing shows unless a front end installs a reporter."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

Advance = Callable[[int], None]
Reporter = Callable[[str, int | None], AbstractContextManager[Advance]]


def silent(description: str, total: int | None) -> AbstractContextManager[Advance]:
    return nullcontext(lambda amount: None)


reporter: ContextVar[Reporter] = ContextVar("reporter", default=silent)


def step(description: str, total: int | None = None) -> AbstractContextManager[Advance]:
    """Report one step; call the yielded function with each amount of work done."""
    return reporter.get()(description, total)


@contextmanager
def silenced() -> Iterator[None]:
    token = reporter.set(silent)
    try:
        yield
    finally:
        reporter.reset(token)


class Stopwatch:
    """A stopwatch adds up wall-clock seconds by phase."""

    def __init__(self) -> None:
        self.seconds: defaultdict[str, float] = defaultdict(float)

    @contextmanager
    def __call__(self, phase: str) -> Iterator[None]:
        start = time.perf_counter()
        try:
            yield
        finally:
            self.seconds[phase] += time.perf_counter() - start

    def rounded(self, *phases: str) -> dict[str, float]:
        return {phase: round(self.seconds[phase], 3) for phase in phases}
