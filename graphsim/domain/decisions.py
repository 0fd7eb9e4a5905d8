"""What people have decided about rewrites, and what that does to a list."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from graphsim.summaries import Decision

BLOCK, PIN = "block", "pin"
Pair = tuple[str | None, str]
"""A query and a rewrite. No query stands for every query."""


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

    def on(self, query: str, rewrite: str) -> Decision | None:
        """The one in force. A block for every query goes before a pin."""
        return self.by_pair.get((None, rewrite)) or self.by_pair.get((query, rewrite))

    def naming(self, key: str) -> list[Pair]:
        """The decided pairs that have the key at either end."""
        return [pair for pair in self.by_pair if key in pair]

    def pins(self, query: str) -> list[str]:
        """Those in force, oldest first."""
        return [key for key in self._pins.get(query, ()) if (None, key) not in self.by_pair]

    def applied_to(self, query: str, computed: list[Entry], length: int) -> list[Entry]:
        """Pins come first, with a score that no other beats. Nothing unread fills a block's gap."""
        best = max([1.0, *(entry.score for entry in computed)])
        pinned = [Entry(key, best, pinned=True) for key in self.pins(query)]
        undecided = [entry for entry in computed if not self.on(query, entry.key)]
        return pinned + undecided[: max(length - len(pinned), 0)]


def described(pair: Pair) -> str:
    query, rewrite = pair
    return f"{rewrite!r} for every query" if query is None else f"{query!r} → {rewrite!r}"
