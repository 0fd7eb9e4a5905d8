"""This module applies blocks and pins to a result's edges.

Where a decision changes a list, the list as it was computed is kept in a record. Runs compare their
scores with that, and an undo restores it, so a decision needs neither scoring nor the lease.
Whoever writes here holds the lock of a thread, as a run's writer does.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from graphsim.domain.decisions import Decisions, Entry, Pair
from graphsim.store.database import Run
from graphsim.store.decisions import DecisionStore, remove_unused_queries
from graphsim.store.keys import find
from graphsim.store.layout import Side
from graphsim.store.statements import Statement

ListsByKey = dict[str, list[Entry]]


@dataclass(frozen=True)
class ComputedLists:
    """The records of one result."""

    side: Side
    name: str

    def statement(self, *files: str, **parameters: Any) -> Statement:
        return self.side.statement(*files, name=self.name, **parameters)

    def read(self, run: Run, sources: Iterable[str]) -> ListsByKey:
        """Those of the sources that have a record."""
        rows = run(self.statement("decided/computed", sources=list(sources)))
        return {row["source"]: list(map(Entry, row["targets"], row["scores"])) for row in rows}

    def sources(self, run: Run, holding: list[str] | None = None) -> list[str]:
        return list(run(self.statement("decided/computed_sources", targets=holding))[0]["sources"])

    def gain(self, run: Run) -> int:
        """How many more edges are stored than were computed."""
        if self.side.name != "queries":
            return 0
        return int(run(self.statement("decided/gain"))[0]["gain"])

    def save(self, run: Run, computed: ListsByKey, shown: ListsByKey) -> None:
        records = [
            {
                "source": source,
                "targets": [entry.key for entry in entries],
                "scores": [entry.score for entry in entries],
                "gain": len(shown[source]) - len(entries),
            }
            for source, entries in computed.items()
        ]
        if records:
            run(self.statement("decided/save_computed", lists=records))


@dataclass(frozen=True)
class DecidedLists:
    computed: ComputedLists
    store: DecisionStore
    length: int
    takes_decisions: bool
    """False for a result that is not made of rewrites. It may once have been, under its name."""

    def touched_by(self, run: Run, pairs: Collection[Pair] | None) -> list[str]:
        """The sources whose lists may change with the decisions on these pairs, or with any."""
        everything = pairs is None
        pairs = self.store.current(run).by_pair if pairs is None else pairs
        sources = {query for query, _ in pairs if query is not None}
        barred = {rewrite for query, rewrite in pairs if query is None}
        if barred:
            listing = self.computed.statement("decided/listing", keys=self._stored(barred))
            sources.update(run(listing)[0]["sources"])
            decided = self.store.current(run).by_pair
            sources.update(query for query, rewrite in decided if query and rewrite in barred)
        if barred or everything:
            sources.update(self.computed.sources(run, None if everything else list(barred)))
        return sorted(sources)

    def apply(self, run: Run, sources: list[str], tidy: bool = False) -> int:
        """Returns how many lists changed.

        `tidy` drops the records that no decision needs. Only the lease's holder may, since a run
        that has seen a list without its record takes the edges for what was computed.
        """
        decisions, shown = self._decisions(self.store.current(run)), self._shown(run, sources)
        recorded = self.computed.read(run, sources)
        computed = {source: recorded.get(source, shown[source]) for source in sources}
        wanted = self._wanted(run, computed, decisions)
        changed = [source for source in sources if wanted[source] != shown[source]]
        self.computed.save(run, {source: computed[source] for source in changed}, wanted)
        self._show(run, {source: wanted[source] for source in changed}, shown)
        if tidy:
            needless = [source for source in recorded if wanted[source] == computed[source]]
            run(self.computed.statement("decided/remove_computed", sources=needless))
        return len(changed)

    def in_force(self, run: Run) -> Decisions | None:
        """None if nothing was ever decided, so that no list has a record."""
        state = self.store.state(run)
        return self._decisions(self.store.at(run, state)) if state else None

    def write_those_decided(self, run: Run, fresh: ListsByKey, decisions: Decisions) -> list[str]:
        """Store those new lists that have or need a record, and return their sources."""
        recorded = self.computed.read(run, fresh)
        computed = {
            source: entries
            for source, entries in fresh.items()
            if source in recorded or decisions.applied_to(source, entries, self.length) != entries
        }
        if computed:
            wanted = self._wanted(run, computed, decisions)
            self.computed.save(run, computed, wanted)
            self._show(run, wanted, self._shown(run, computed))
        return list(computed)

    def _decisions(self, stored: Decisions) -> Decisions:
        return stored if self.takes_decisions else Decisions()

    def _stored(self, keys: Iterable[str]) -> list[Any]:
        return self.computed.side.end.stored(keys)

    def _shown(self, run: Run, sources: Collection[str]) -> ListsByKey:
        shown: ListsByKey = {source: [] for source in sources}
        for row in run(self.computed.statement("decided/shown", keys=self._stored(sources))):
            shown[row["source"]].append(Entry(row["target"], row["score"], row["pinned"]))
        return shown

    def _wanted(self, run: Run, computed: ListsByKey, decisions: Decisions) -> ListsByKey:
        """Among the nodes that exist. A pin adds those that it lacks to a loaded graph."""
        wanted = {key: decisions.applied_to(key, computed[key], self.length) for key in computed}
        pins = {source: [e for e in entries if e.pinned] for source, entries in wanted.items()}
        if (pinned := _keys_in(pins)) and not self.computed.side.layout.attached:
            run(self.computed.statement("decided/at_rest", "load/merge_nodes", keys=pinned))
        present = set(find(run, self.computed.side, _keys_in(wanted)))
        return {
            source: [entry for entry in entries if {source, entry.key} <= present]
            for source, entries in wanted.items()
        }

    def _show(self, run: Run, wanted: ListsByKey, shown: ListsByKey) -> None:
        lists = [
            {
                "source": self._stored([source])[0],
                "targets": self._stored(entry.key for entry in entries),
                "scores": [entry.score for entry in entries],
                "pinned": [entry.pinned for entry in entries],
            }
            for source, entries in wanted.items()
        ]
        if lists:
            run(self.computed.statement("decided/show", lists=lists))
        unpinned = _keys_in({key: [e for e in shown[key] if e.pinned] for key in wanted})
        remove_unused_queries(run, self.computed.side, unpinned)


def _keys_in(lists: Mapping[str, list[Entry]]) -> list[str]:
    """Both ends of every entry."""
    ends = ((source, entry.key) for source, entries in lists.items() for entry in entries)
    return sorted({key for pair in ends for key in pair})
