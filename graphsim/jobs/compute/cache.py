"""The cache is what a worker keeps in memory between refreshes: graphs, and their lists."""

import time
from dataclasses import dataclass, field

from graphsim.graph.graph import BYTES_PER_EDGE
from graphsim.jobs.compute.options import settings_of
from graphsim.runtime import machine
from graphsim.store import catalog, journal
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.known_lists import KnownLists, lists_memory
from graphsim.store.lease import is_held
from graphsim.store.lists import Lists
from graphsim.store.pull import Puller
from graphsim.store.snapshot import Snapshot

SHARE_OF_MEMORY = 0.25
LIFETIME_SECONDS = 24 * 3600
"""Edits made by hand leave no record, so everything is read anew this often."""


@dataclass
class _Entry:
    """It holds what is remembered of one graph."""

    since: float = field(default_factory=time.monotonic)
    snapshot: Snapshot | None = None
    lists: dict[tuple[str, str], tuple[float, KnownLists]] = field(default_factory=dict)
    """The lists by name and side, each with the `computed_at` of the result that they mirror."""
    read_ahead_for: object = None

    @property
    def memory(self) -> int:
        lists = sum(known.memory for _, known in self.lists.values())
        return lists + (self.snapshot.memory if self.snapshot else 0)


class Cache:
    """Nothing in it is used unless the stored records show that it is still right.

    It holds no attached graph, whose owner changes nodes and edges without a record.
    """

    def __init__(self, is_lasting: bool = True) -> None:
        self.is_lasting = is_lasting
        """If not, it serves one round: it holds no lists, and a graph only between results."""
        self._entries: dict[str, _Entry] = {}

    @property
    def memory(self) -> int:
        return sum(entry.memory for entry in self._entries.values())

    def clear(self) -> None:
        self._entries.clear()

    def keep_only(self, graphs: list[str]) -> None:
        self._entries = {name: entry for name, entry in self._entries.items() if name in graphs}

    def snapshot(self, database: Database, graph: GraphRecord) -> Snapshot | None:
        """Return the graph as it is now, if an earlier state and the changes since are known."""
        entry = self._entry(graph.graph)
        earlier, entry.snapshot = entry.snapshot, None
        if earlier is None:
            return None
        changes = journal.changes(database, graph, earlier.record.revision)
        if not earlier.can_follow(graph, changes):
            return None
        return earlier.following(Puller(database, graph, with_rates=True), graph, changes)

    def keep_snapshot(self, snapshot: Snapshot) -> None:
        if snapshot.memory <= self._room():
            self._entry(snapshot.record.graph).snapshot = snapshot

    def take_lists(self, result: ResultRecord) -> KnownLists | None:
        """Take the lists out of the cache, so that a run that fails leaves no wrong copy."""
        stamp, known = self._entry(result.graph).lists.pop((result.name, result.side), (0, None))
        return known if stamp == result.computed_at and not result.writing else None

    def has_room_for_lists(self, nodes: int, k: int) -> bool:
        return self.is_lasting and lists_memory(nodes, k) <= self._room()

    def keep_lists(self, result: ResultRecord, known: KnownLists) -> None:
        if known.memory <= self._room():
            self._entry(result.graph).lists[result.name, result.side] = result.computed_at, known

    def read_ahead(self, database: Database, graph: GraphRecord) -> None:
        """Read what the next refresh will need. It takes no lease, so it holds up no other job."""
        if graph.attachment:
            return
        entry, results = self._entry(graph.graph), catalog.results(database, graph.graph)
        if entry.read_ahead_for == (graph, results) or any(r.is_stale(graph) for r in results):
            return
        if is_held(database, graph.graph):
            return
        entry.read_ahead_for = graph, results
        whole = [result for result in results if result.only is None]
        known = {(result.name, result.side): self.take_lists(result) for result in whole}
        entry.lists.clear()  # those of dropped results
        snapshot = self._snapshot_ahead(database, graph, whole)
        lists = [known[r.name, r.side] or self._lists_ahead(database, graph, r) for r in whole]
        # A job that began meanwhile has changed one of these records before its first write.
        if catalog.graphs(database, graph.graph) == [graph] and snapshot:
            self.keep_snapshot(snapshot)
        now = catalog.results(database, graph.graph)
        for result, its_lists in zip(whole, lists, strict=True):
            if its_lists and result in now:
                self.keep_lists(result, its_lists)

    def _snapshot_ahead(
        self, database: Database, graph: GraphRecord, results: list[ResultRecord]
    ) -> Snapshot | None:
        if not results:
            return None
        puller = Puller(database, graph, with_rates=True)
        snapshot = self.snapshot(database, graph)
        if snapshot is None:
            if BYTES_PER_EDGE / 2 * max(result.graph_edges for result in results) > self._room():
                return None
            snapshot = Snapshot(graph, puller.all_edges())
        for result in results:
            measure, _ = settings_of(result)
            snapshot = snapshot.completed_for(puller, measure)
        return snapshot

    def _lists_ahead(
        self, database: Database, graph: GraphRecord, result: ResultRecord
    ) -> KnownLists | None:
        lists = Lists.of(database, graph, result)
        nodes = members = database.read_one(lists.side.statement("pull/count"))["nodes"]
        if result.target_side:
            members = database.read_one(lists.side.members.statement("pull/count"))["nodes"]
        k = min(result.option("top_k"), members)
        if not (nodes and members) or not self.has_room_for_lists(nodes, k):
            return None
        return KnownLists.read(lists, k)

    def _entry(self, graph: str) -> _Entry:
        entry = self._entries.get(graph)
        if entry is None or time.monotonic() - entry.since > LIFETIME_SECONDS:
            entry = self._entries[graph] = _Entry()
        return entry

    def _room(self) -> float:
        return SHARE_OF_MEMORY * machine.memory_budget() - self.memory
