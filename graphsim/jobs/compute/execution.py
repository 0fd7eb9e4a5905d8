"""Carry out a plan on the database: pull, compare the scores with what is stored, and write."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import polars as pl

from graphsim.domain.decisions import Decisions
from graphsim.engines.staleness import outdated
from graphsim.graph.matrices import Array
from graphsim.graph.top_k import TopK
from graphsim.jobs.compute.cache import Cache
from graphsim.jobs.compute.planning import RunPlan
from graphsim.jobs.compute.recording import Recording
from graphsim.jobs.compute.run import Run
from graphsim.jobs.compute.scoring import pull
from graphsim.jobs.compute.tally import Tally
from graphsim.jobs.decide.job import apply_after_run
from graphsim.jobs.load.side_data import bid_terms
from graphsim.runtime import progress
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.changes import RunRecord
from graphsim.store.database import Database
from graphsim.store.decided_lists import DecidedLists
from graphsim.store.known_lists import KnownLists, stored_block
from graphsim.store.lease import Lease
from graphsim.store.list_writer import ListWriter
from graphsim.store.lists import Lists
from graphsim.store.pull import absent_from, titled_among
from graphsim.summaries import ComputeSummary


class Execution:
    """It pulls the graph and picks the engine when it is made. `run` then writes the lists."""

    def __init__(
        self, database: Database, graph: GraphRecord, plan: RunPlan, cache: Cache | None = None
    ) -> None:
        self._graph, self._plan, self._cache = graph, plan, cache
        self._lists = Lists.of(database, graph, plan.after)
        watch = progress.Stopwatch()
        with watch("pull"):
            pulled_graph, pulled = pull(database, graph, plan, cache)
            terms = bid_terms(database, graph) if plan.options.rewrites else None
            side, titled = self._lists.side, None
            if plan.options.only_titled:
                titled = titled_among(database, side, pulled_graph.source_keys)
        self._run = Run(plan, side, pulled_graph, pulled, terms, watch, titled)

    def estimate(self) -> ComputeSummary:
        lists, before = self._run.lists_computed, self._plan.before
        summary = self._run.summary(lists, lists * self._run.k, before.edges if before else 0)
        return replace(summary, dry_run=True)

    def run(self, lease: Lease, scheduler: str | None = None) -> ComputeSummary:
        plan, run, keys = self._plan, self._run, self._run.keys
        decided = (
            DecidedLists.of(self._graph, plan.after) if self._lists.side.has_decisions else None
        )
        tally = self._tally(decided) if plan.before else None
        on_change = tally.add if tally else None
        writer = ListWriter(lease, self._lists, plan.before is None, decided, on_change)
        remembered, left_behind = self._remembered()
        copy = self._copy_for_cache(remembered)

        def write(fresh: TopK, thread: int) -> int:
            changed = fresh
            if stored := self._stored_block(remembered, fresh.sources):
                changed = fresh[outdated(stored, fresh, run.tolerance, run.scoring.longer_lists)]
            writer.write(keys.gather(changed.sources), changed.edges(keys, run.other_keys), thread)
            if copy:
                copy.put(stored or fresh)
                copy.put(changed)
            return len(fresh.sources)

        with run.writing() as advance:
            blocks = run.blocks(scheduler)
            first = list(islice(blocks, 1))  # what fails to start leaves the records as they are
            lease.write(self._graph.save(), plan.during.save())
            lease.in_parallel(write, chain(first, blocks), advance)
            for unconnected in self._unconnected(left_behind):
                writer.clear(unconnected)
            if decided:
                apply_after_run(lease, decided)
        done = run.finished_record(self._edges_computed(writer))
        changes = self._save(lease, done, tally)
        if self._cache and copy:
            self._cache.keep_lists(done, copy)
        stored = done.edges + self._lists.computed.gain(lease.database.read)
        summary = run.finished_summary(writer.lists_written, writer.edges_written, stored)
        if changes is None:
            return summary
        return replace(
            summary,
            lists_changed=changes.lists_changed,
            share_of_lists=changes.share_of_lists,
            share_of_traffic=changes.share_of_traffic,
        )

    def _tally(self, decided: DecidedLists | None) -> Tally:
        run = self._run
        if decided and (decisions := decided.in_force(self._lists.database.read)):
            return Tally(run.keys, run.traffic, decisions, decided.length)
        return Tally(run.keys, run.traffic, Decisions(), run.k)

    def _save(self, lease: Lease, done: ResultRecord, tally: Tally | None) -> RunRecord | None:
        """Save the finished record and what the run changed, in one transaction."""
        if tally is None:
            lease.write(done.save())
            return None
        recording = Recording(self._graph, self._plan, self._run, self._lists)
        changes, saving = recording.entry(done, tally)
        lease.write(done.save(), *saving)
        return changes

    def _remembered(self) -> tuple[KnownLists, pl.Series] | tuple[None, None]:
        """Return the cached lists on this run's nodes, and the other nodes that have a list."""
        before, run = self._plan.before, self._run
        earlier = self._cache.take_lists(before) if self._cache and before else None
        if earlier is None:
            return None, None
        return earlier.on(run.keys, run.k, run.other_keys), earlier.listed_beyond(run.keys)

    def _stored_block(self, remembered: KnownLists | None, sources: Array) -> TopK | None:
        """Return the stored lists, or None to let the writer compare them exactly."""
        if remembered:
            return remembered.lists[sources]
        if (run := self._run).tolerance and self._plan.before:
            return stored_block(self._lists, run.keys, run.other_keys, run.k, sources)
        return None

    def _copy_for_cache(self, remembered: KnownLists | None) -> KnownLists | None:
        """Return a place to note what is stored, if this run will know all lists."""
        if remembered and self._run.pulled != "neighborhood":
            return remembered
        keys, k = self._run.keys, self._run.k
        if self._plan.is_whole and self._cache and self._cache.has_room_for_lists(len(keys), k):
            return KnownLists.empty(keys, k, self._run.other_keys)
        return None

    def _unconnected(self, remembered: pl.Series | None) -> Iterator[pl.Series]:
        """Yield the nodes that may have a list from the time when they had edges."""
        plan, keys = self._plan, self._run.keys
        if plan.is_whole and remembered is not None:
            yield remembered
        elif plan.is_whole and plan.before:
            yield from absent_from(self._lists.database, self._lists.side, keys)
        elif plan.keys and plan.before:
            chosen = pl.Series(plan.keys)
            yield chosen.filter(~chosen.is_in(keys.implode()))

    def _edges_computed(self, writer: ListWriter) -> int:
        before = self._plan.before
        # A run that died left the count unknown, and so may a user who deleted nodes.
        may_be_edited = self._graph.attachment or (self._plan.is_whole and not self._cache)
        if before and (before.writing or may_be_edited):
            return self._lists.count_computed()
        return writer.edges_gained + (before.edges if before else 0)
