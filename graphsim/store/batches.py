"""Work in batches. A batch that is too large for the server's memory is done in halves."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import Protocol, Self, TypeVar

from graphsim.runtime.threads import in_order
from graphsim.store import memory
from graphsim.store.failures import BatchTooLargeError


class _Sliceable(Protocol):
    def __len__(self) -> int: ...
    def __getitem__(self, part: slice, /) -> Self: ...


Items = TypeVar("Items", bound=_Sliceable)
Outcome = TypeVar("Outcome")


def in_halves(
    work: Callable[[int, int], Outcome], low: int, high: int, cuts: Sequence[int] = ()
) -> list[Outcome]:
    """Do rows `low` to `high` in order. A split falls on one of the sorted `cuts` if it can."""
    if high - low <= 1:
        return [memory.retrying_while_full(lambda: work(low, high))]
    with suppress(BatchTooLargeError), memory.without_waiting():
        return [work(low, high)]
    inside = cuts[bisect_right(cuts, low) : bisect_left(cuts, high)]
    middle = inside[len(inside) // 2] if inside else (low + high) // 2
    return in_halves(work, low, middle, cuts) + in_halves(work, middle, high, cuts)


def up_to(limit: int, work: Callable[[int], Outcome]) -> list[Outcome]:
    """Call `work` with limits that add up to `limit`, for a statement that picks its own rows."""
    return in_halves(lambda low, high: work(high - low), 0, limit)


def in_batches(
    work: Callable[[int, int], Outcome],
    rows: int,
    size: int,
    start: int = 0,
    cuts: Sequence[int] = (),
) -> list[Outcome]:
    """Do one batch after another, as writes need. With `cuts`, a batch ends at the next cut."""
    outcomes, low = [], start
    while low < rows:
        high = min(low + size, rows)
        high = cuts[bisect_left(cuts, high)] if cuts else high
        outcomes += in_halves(work, low, high, cuts)
        low = high
    return outcomes


def slices(items: Items, size: int) -> Iterator[Items]:
    return (items[low : low + size] for low in range(0, len(items), size))


def read_batches(read: Callable[[Items], Outcome], batches: Iterable[Items]) -> Iterator[Outcome]:
    """Read several batches at a time, and yield the outcomes in order."""

    def read_batch(batch: Items) -> list[Outcome]:
        return in_halves(lambda low, high: read(batch[low:high]), 0, len(batch))

    return chain.from_iterable(in_order(read_batch, batches))
