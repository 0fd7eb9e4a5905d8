"""A decision is a block or a pin. This module says what decisions do to a list."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from graphsim.summaries import Decision

BLOCK, PIN = "block", "pin"
Pair = tuple[str | None, str]
"""A pair is a query or item, and a member of its list. None stands for every query or item."""


class Entry(NamedTuple):
    key: str
    score: float
    pinned: bool = False


class Decisions:
    def __init__(self, decisions: Iterable[Decision] = ()) -> None:
        in_order = sorted(decisions, key=lambda d: (d.decided_at, d.query or "", d.rewrite))
        self.by_pair: dict[Pair, Decision] = {(d.query, d.rewrite): d for d in in_order}
        self._pins: defaultdict[str | None, list[str]] = defaultdict(list)
        for decision in in_order:
            if decision.verdict == PIN:
                self._pins[decision.query].append(decision.rewrite)

    @cached_property
    def blocks(self) -> list[Pair]:
        return [pair for pair, decision in self.by_pair.items() if decision.verdict == BLOCK]

    @cached_property
    def sources(self) -> list[str]:
        """The nodes that have a decision on their own list."""
        return sorted({source for source, _ in self.by_pair if source is not None})

    def on(self, query: str, rewrite: str) -> Decision | None:
        """Return the decision in force. A block for every query goes before a pin."""
        return self.by_pair.get((None, rewrite)) or self.by_pair.get((query, rewrite))

    def pins(self, query: str) -> list[str]:
        """Return the pins in force, oldest first."""
        return [key for key in self._pins.get(query, ()) if (None, key) not in self.by_pair]

    def applied_to(self, query: str, computed: list[Entry], length: int) -> list[Entry]:
        """Put pins first, with the best score. No unreviewed candidate replaces a blocked one."""
        best = max([1.0, *(entry.score for entry in computed)])
        pinned = [Entry(key, best, pinned=True) for key in self.pins(query)]
        undecided = [entry for entry in computed if not self.on(query, entry.key)]
        return pinned + undecided[: max(length - len(pinned), 0)]


def queries_in(pair: Pair, target_side: str | None) -> list[str]:
    return [key for key in (pair[:1] if target_side else pair) if key is not None]


def every(side: str) -> str:
    """Say whom a block without a source concerns."""
    return "every item" if side == "items" else "every query"


def described(pair: Pair, side: str) -> str:
    source, member = pair
    return f"{member!r} for {every(side)}" if source is None else f"{source!r} → {member!r}"
