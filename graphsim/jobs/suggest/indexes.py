"""These are the text indexes of one state of a graph. Once read, they need no database."""

import threading
from dataclasses import dataclass, field, replace
from typing import Self

import polars as pl

from graphsim.jobs.load.side_data import bid_terms
from graphsim.jobs.suggest.index import Stored, TextIndex
from graphsim.measures import Measure
from graphsim.measures.defaults import BOOSTER
from graphsim.runtime import progress
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.pull import Puller
from graphsim.store.snapshot import Snapshot

MOST_INDEXES = 6
"""Each --language and --seed needs an index of its own. Beyond this many, the latest gives way."""


def _content(record: GraphRecord) -> tuple[object, ...]:
    """Return a value that changes whenever the graph's edges, texts or bid terms do."""
    edges = record.revision, record.applied, record.changed_at, record.erasing is None
    return *edges, record.text_revision, record.bid_terms


def may_hold_erased_text(earlier: GraphRecord, record: GraphRecord) -> bool:
    return record.tombstones != earlier.tombstones or earlier.erasing is not None


def still_serves(earlier: GraphRecord, record: GraphRecord) -> bool:
    """Say whether a copy from an earlier record is current, or should serve until a load ends."""
    if record.applied < record.revision and not record.attachment:
        return _content(earlier) == _content(record) or not may_hold_erased_text(earlier, record)
    return _content(earlier) == _content(record)


@dataclass(frozen=True)
class _Built:
    measure: Measure
    stored: Stored
    index: TextIndex


@dataclass(frozen=True, eq=False)
class TextIndexes:
    snapshot: Snapshot
    bids: pl.Series | None
    results: list[ResultRecord]
    _built: dict[tuple[object, ...], _Built] = field(default_factory=dict)
    _building: threading.Lock = field(default_factory=threading.Lock)

    @classmethod
    def read(
        cls,
        database: Database,
        record: GraphRecord,
        results: list[ResultRecord],
        earlier: Self | None = None,
    ) -> Self:
        """Read the graph, unless `earlier` still has it."""
        if earlier and earlier.serves(record):
            if results == earlier.results:
                return earlier
            built = earlier._built.copy()
            return replace(earlier, results=results, _built=built, _building=threading.Lock())
        puller = Puller(database, record)
        # The measure that reads the most, so that the snapshot suits all.
        snapshot = Snapshot(record, puller.all_edges()).completed_for(puller, BOOSTER())
        return cls(snapshot, bid_terms(database, record), results)

    def serves(self, record: GraphRecord) -> bool:
        return still_serves(self.snapshot.record, record)

    @property
    def measures(self) -> list[Measure]:
        """A measure for each index that has been built."""
        return [built.measure for built in self._built.copy().values()]

    def index(self, measure: Measure) -> TextIndex:
        """Return the measure's index, which its first use builds."""
        key, stored = measure.index_key(), Stored.among(self.results, measure)
        if index := self._find(key, stored):
            return index
        with self._building, progress.step(f"Indexing for {measure.name}"):
            if index := self._find(key, stored):
                return index
            index = TextIndex.of(self.snapshot.graph_for(measure), measure, stored, self.bids)
            if key not in self._built and len(self._built) == MOST_INDEXES:
                self._built.popitem()
            self._built[key] = _Built(measure, stored, index)
            return index

    def _find(self, key: tuple[object, ...], stored: Stored) -> TextIndex | None:
        built = self._built.get(key)
        return built.index if built and built.stored == stored else None
