"""This module applies blocks and pins to a result's edges.

Where a decision changes a list, the list as it was computed is kept in a record. Runs compare their
scores with that, and an undo restores it, so a decision needs neither scoring nor the lease.
Whoever writes here holds the lock of a thread, as a run's writer does.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any, Self

from graphsim.domain.decisions import Decisions, Entry, Pair
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Run
from graphsim.store.decisions import DecisionStore, remove_unused_nodes
from graphsim.store.keys import find
from graphsim.store.layout import Side
from graphsim.store.statements import Statement

ListsByKey = dict[str, list[Entry]]


@dataclass(frozen=True)
class ComputedLists:
    """These records hold one result's lists as they were computed, before any decision."""

    side: Side
    name: str

    def statement(self, *files: str, **parameters: Any) -> Statement:
        return self.side.statement(*files, name=self.name, **parameters)

    def read(self, run: Run, sources: Iterable[str]) -> ListsByKey:
        """Return the lists of those sources that have a record."""
        rows = run(self.statement("decided/computed", sources=list(sources)))
        return {row["source"]: list(map(Entry, row["targets"], row["scores"])) for row in rows}

    def sources(self, run: Run, holding: list[str] | None = None) -> list[str]:
        return list(run(self.statement("decided/computed_sources", targets=holding))[0]["sources"])

    def gain(self, run: Run) -> int:
        """Return how many more edges are stored than were computed."""
        if not self.side.has_decisions:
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
    """It keeps one result's edges equal to its computed lists with the decisions applied."""

    computed: ComputedLists
    store: DecisionStore
    length: int
    takes_decisions: bool
    """If not, the records that an earlier result left under the same name are still cleared."""

    @classmethod
    def of(
        cls, graph: GraphRecord, result: ResultRecord, store: DecisionStore | None = None
    ) -> Self:
        computed = ComputedLists(graph.side_of(result), result.name)
        store = store or DecisionStore(graph.graph)
        return cls(computed, store, result.option("top_k"), result.shape.takes_decisions)

    @property
    def side(self) -> Side:
        return self.computed.side

    def touched_by(self, run: Run, pairs: Collection[Pair] | None) -> list[str]:
        """Return the sources whose lists the decisions on these pairs, or on any, may change."""
        everything = pairs is None
        pairs = self._stored_decisions(run).by_pair if pairs is None else pairs
        sources = {query for query, _ in pairs if query is not None}
        barred = {rewrite for query, rewrite in pairs if query is None}
        if barred:
            sources.update(self.listing(run, barred))
            decided = self._stored_decisions(run).by_pair
            sources.update(query for query, rewrite in decided if query and rewrite in barred)
        if barred or everything:
            sources.update(self.computed.sources(run, None if everything else list(barred)))
        return sorted(sources)

    def listing(self, run: Run, members: Iterable[str]) -> list[str]:
        """Return the sources whose edges lead to any of these members."""
        keys = self.side.members.end.stored(members)
        return list(run(self.computed.statement("decided/listing", keys=keys))[0]["sources"])

    def apply(self, run: Run, sources: list[str], tidy: bool = False) -> int:
        """Apply the decisions to some lists, and return how many changed.

        `tidy` drops the records that no decision needs. Only the lease's holder may, since a run
        that has seen a list without its record takes the edges for what was computed.
        """
        decisions, shown = self.in_force(run) or Decisions(), self.shown(run, sources)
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
        """Return None if nothing was ever decided, so that no list has a record."""
        if (state := self.store.state(run)) is None:
            return None
        stored = self.store.at(run, state, self.side.target_side)
        return stored if self.takes_decisions else Decisions()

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
            self._show(run, wanted, self.shown(run, computed))
        return list(computed)

    def shown(self, run: Run, sources: Collection[str]) -> ListsByKey:
        """Return the lists as readers see them."""
        shown: ListsByKey = {source: [] for source in sources}
        keys = self.side.end.stored(sources)
        for row in run(self.computed.statement("decided/shown", keys=keys)):
            shown[row["source"]] = list(map(Entry, row["targets"], row["scores"], row["pinned"]))
        return shown

    def _stored_decisions(self, run: Run) -> Decisions:
        return self.store.current(run, self.side.target_side)

    def _wanted(self, run: Run, computed: ListsByKey, decisions: Decisions) -> ListsByKey:
        """Only nodes that exist are listed. On a loaded graph, a pin adds those that it lacks."""
        wanted = {key: decisions.applied_to(key, computed[key], self.length) for key in computed}
        if not self.side.layout.attached:
            for end, keys in self.side.ends_of(_pairs(wanted, only_pins=True)).items():
                run(end.statement("decided/at_rest", "load/merge_nodes", keys=keys))
        ends = self.side.ends_of(_pairs(wanted))
        present = {end: find(run, end, keys) for end, keys in ends.items()}
        sources, members = present.get(self.side, {}), present.get(self.side.members, {})
        return {
            source: [entry for entry in entries if source in sources and entry.key in members]
            for source, entries in wanted.items()
        }

    def _show(self, run: Run, wanted: ListsByKey, shown: ListsByKey) -> None:
        lists = [
            {
                "source": self.side.end.stored([source])[0],
                "targets": self.side.members.end.stored(entry.key for entry in entries),
                "places": {entry.key: place for place, entry in enumerate(entries)},
                "scores": [entry.score for entry in entries],
                "pinned": [entry.pinned or None for entry in entries],
            }
            for source, entries in wanted.items()
        ]
        if lists:
            run(self.computed.statement("decided/show", lists=lists))
        were_pinned = _pairs({source: shown[source] for source in wanted}, only_pins=True)
        remove_unused_nodes(run, self.side, were_pinned)


def _pairs(lists: ListsByKey, only_pins: bool = False) -> list[Pair]:
    return [
        (source, entry.key)
        for source, entries in lists.items()
        for entry in entries
        if entry.pinned or not only_pins
    ]
