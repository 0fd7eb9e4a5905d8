"""Bring stored lists up to date."""

import threading
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field

import polars as pl

from graphsim.domain.decisions import Entry
from graphsim.store.batches import in_batches
from graphsim.store.database import Run
from graphsim.store.decided_lists import DecidedLists, ListsByKey
from graphsim.store.lease import Lease
from graphsim.store.lists import EdgeLists
from graphsim.store.statements import Statement

EDGES_PER_TRANSACTION = 5_000


@dataclass
class ListWriter:
    """It replaces each list in one transaction, and leaves alone those that are right already."""

    lease: Lease
    lists: EdgeLists
    none_stored: bool
    decided: DecidedLists | None = None
    on_change: Callable[[pl.DataFrame, pl.DataFrame], None] | None = None
    """It gets the stored and the fresh edges of the lists that have been written."""
    lists_written: int = 0
    edges_written: int = 0
    edges_gained: int = 0
    _counting: threading.Lock = field(default_factory=threading.Lock)
    # A revision locks its sources early, so two at once would mostly deadlock.
    _revising: threading.Lock = field(default_factory=threading.Lock)

    def clear(self, sources: pl.Series) -> None:
        self.write(sources, self.lists.read(sources[:0]))

    def write(self, sources: pl.Series, edges: pl.DataFrame, thread: int = 0) -> None:
        """Give the sources exactly these edges."""
        stored = self.lists.read_computed(sources[:0] if self.none_stored else sources)
        # An edge that someone doubled counts as absent, so both go and one is created.
        single = stored.filter(pl.len().over("source", "target") == 1)
        old = [pl.col(name).ne_missing(pl.col(f"{name}_right")) for name in self.lists.columns]
        edges = edges.join(
            single.with_columns(exists=True),
            on=["source", "target"],
            how="left",
            maintain_order="left",
        ).with_columns(pl.col("exists").is_not_null(), differs=pl.any_horizontal(old))
        gone = stored.join(edges.filter("exists"), on=["source", "target"], how="anti")
        changed = pl.concat([edges.filter("differs")["source"], gone["source"]]).unique().sort()
        edges = edges.filter(pl.col("source").is_in(changed.implode())).sort(
            "source", maintain_order=True
        )
        is_listed = changed.is_in(stored["source"].implode())
        starts = [*edges["source"].search_sorted(changed).to_list(), len(edges)]

        def write(low: int, high: int) -> None:
            self._commit(
                changed[low:high], is_listed[low:high], edges[starts[low] : starts[high]], thread
            )

        per_list = max(len(edges), len(gone), 1) / max(len(changed), 1)
        in_batches(write, len(changed), max(int(EDGES_PER_TRANSACTION / max(per_list, 1)), 1))
        if self.on_change and len(changed):
            self.on_change(stored.filter(pl.col("source").is_in(changed.implode())), edges)
        with self._counting:
            self.lists_written += len(changed)
            self.edges_written += int(edges["differs"].sum())
            self.edges_gained += len(edges.filter(~pl.col("exists"))) - len(gone)

    def _commit(
        self, sources: pl.Series, is_listed: pl.Series, edges: pl.DataFrame, thread: int
    ) -> None:
        revised = sources.filter(is_listed)
        queries = self._statements(revised, edges)

        def work(run: Run) -> None:
            left = queries
            if done := self._write_those_decided(run, sources, edges):
                others = edges.filter(~pl.col("source").is_in(done))
                left = self._statements(revised.filter(~revised.is_in(done)), others)
            for query in left:
                run(query)

        with self._revising if len(revised) else nullcontext():
            self.lease.transact(work, thread)

    def _statements(self, revised: pl.Series, edges: pl.DataFrame) -> list[Statement]:
        kept, new = edges.filter("exists"), edges.filter(~pl.col("exists"))
        queries = [self.lists.revision(revised.to_list(), kept)] if len(revised) else []
        return [*queries, self.lists.creation(new)] if len(new) else queries

    def _write_those_decided(self, run: Run, sources: pl.Series, edges: pl.DataFrame) -> list[str]:
        """Read the decisions inside the transaction, since people decide while a run writes."""
        decisions = self.decided.in_force(run) if self.decided else None
        if not (self.decided and decisions):
            return []
        fresh: ListsByKey = {source: [] for source in sources}
        for source, target, score in edges.select("source", "target", "score").rows():
            fresh[source].append(Entry(target, score))
        return self.decided.write_those_decided(run, fresh, decisions)
