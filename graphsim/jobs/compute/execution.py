"""Carry out a plan: pull, score, compare and write."""

import json
import time
from collections.abc import Iterator
from dataclasses import asdict, replace
from itertools import chain, islice

import polars as pl

from graphsim import progress
from graphsim.engines.tolerance import outdated
from graphsim.graph import BYTES_PER_EDGE, Array, TopK
from graphsim.jobs.compute.cache import Cache
from graphsim.jobs.compute.planning import RunPlan
from graphsim.jobs.compute.scoring import Scoring, pull, sources_of
from graphsim.jobs.side_data import bid_terms
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.known_lists import KnownLists, stored_block
from graphsim.store.lease import Lease
from graphsim.store.lists import Lists, ListWriter
from graphsim.store.pull import absent_from
from graphsim.summaries import ComputeSummary


class Execution:
    """Making one pulls the graph and picks the engine."""

    def __init__(
        self, database: Database, graph: GraphRecord, plan: RunPlan, cache: Cache | None = None
    ) -> None:
        self._graph, self._plan, self._cache = graph, plan, cache
        self._watch = progress.Stopwatch()
        self._lists = Lists(database, graph.layout.side(plan.after.side), plan.after.name)
        measure, options = plan.measure, plan.options
        with self._watch("pull"):
            pulled_graph, self._pulled = pull(database, graph, plan, cache)
            terms = bid_terms(database, graph) if options.rewrites else None
        with self._watch("compute"):
            self._view = measure.view(pulled_graph, options.side, options.direction)
            self._sources = sources_of(plan, self._view, self._lists.side)
            share = len(self._sources) / max(self._view.size, 1)
            self._engine = measure.plan(self._view, options.engine, share)
        self._scoring = Scoring(plan, self._view, self._engine, terms)
        self._tolerance = plan.tolerance_on(self._engine.engine)

    def estimate(self) -> ComputeSummary:
        lists, before = len(self._sources), self._plan.before
        summary = self._summary(lists, lists * self._scoring.k, before.edges if before else 0)
        return replace(summary, dry_run=True)

    def run(self, lease: Lease, scheduler: str | None = None) -> ComputeSummary:
        plan, keys, k = self._plan, self._view.keys, self._scoring.k
        writer = ListWriter(lease, self._lists, none_stored=plan.before is None)
        earlier = self._cache.take_lists(plan.before) if self._cache and plan.before else None
        remembered = earlier.on(keys, k) if earlier else None
        copy = self._copy_for_cache(remembered)

        def write(fresh: TopK, lane: int) -> int:
            changed = fresh
            if stored := self._stored_block(remembered, fresh.sources):
                changed = fresh[
                    outdated(stored, fresh, self._tolerance, self._scoring.longer_lists)
                ]
            writer.write(keys.gather(changed.sources), changed.edges(keys), lane)
            if copy:
                copy.put(stored or fresh)
                copy.put(changed)
            return len(fresh.sources)

        description = f"Computing and writing {plan.after.name}"
        with self._watch("all"), progress.step(description, len(self._sources)) as advance:
            blocks = self._timed(self._scoring.blocks(self._sources, k, scheduler))
            first = list(islice(blocks, 1))  # what fails to start leaves the records as they are
            lease.write(self._graph.save(), plan.during.save())
            lease.in_lanes(write, chain(first, blocks), advance)
            for unconnected in self._unconnected(earlier):
                writer.clear(unconnected)
        done = self._finished_record(writer)
        lease.write(done.save())
        if self._cache and copy:
            self._cache.keep_lists(done, copy)
        summary = self._summary(writer.lists_written, writer.edges_written, done.edges)
        if fit := self._scoring.fit:
            return replace(summary, model=f"reused; {fit.model}" if fit.earlier else str(fit.model))
        return summary

    def _stored_block(self, remembered: KnownLists | None, sources: Array) -> TopK | None:
        """None leaves the comparing to the writer, which allows no difference."""
        if remembered:
            return remembered.lists[sources]
        if self._tolerance and self._plan.before:
            return stored_block(self._lists, self._view.keys, self._scoring.k, sources)
        return None

    def _copy_for_cache(self, remembered: KnownLists | None) -> KnownLists | None:
        """Where to note what is stored, if this run will know all lists."""
        if remembered and self._pulled != "neighborhood":
            return remembered
        view, k = self._view, self._scoring.k
        if self._plan.is_whole and self._cache and self._cache.has_room_for_lists(view.size, k):
            return KnownLists.empty(view.keys, k)
        return None

    def _timed(self, blocks: Iterator[TopK]) -> Iterator[TopK]:
        while True:
            with self._watch("waiting"):
                block = next(blocks, None)
            if block is None:
                return
            yield block

    def _unconnected(self, earlier: KnownLists | None) -> Iterator[pl.Series]:
        """Nodes that may have a list from the time when they had edges."""
        plan, keys = self._plan, self._view.keys
        if plan.is_whole and earlier:
            yield earlier.listed_beyond(keys)
        elif plan.is_whole and plan.before:
            yield from absent_from(self._lists.database, self._lists.side, keys)
        elif plan.keys and plan.before:
            chosen = pl.Series(plan.keys)
            yield chosen.filter(~chosen.is_in(keys.implode()))

    def _finished_record(self, writer: ListWriter) -> ResultRecord:
        plan, before, fit = self._plan, self._plan.before, self._scoring.fit
        if before and before.writing:  # a run that died left the count unknown
            edges = self._lists.count()
        else:
            edges = writer.edges_gained + (before.edges if before else 0)
        graph_edges = self._view.graph.weights.nnz
        if self._pulled == "neighborhood":
            graph_edges = before.graph_edges if before else 0
        return replace(
            plan.after,
            engine=self._engine.engine,
            model=fit.model.to_json() if fit else None,
            edges=edges,
            graph_edges=graph_edges,
            tolerance=max(self._tolerance, plan.after.tolerance),
            plan=plan.description(self._engine.engine),
            reason=plan.reason,
            computed_at=time.time(),
        )

    def _summary(self, lists_written: int, edges_written: int, edges_stored: int) -> ComputeSummary:
        plan, edges, seconds = self._plan, self._view.graph.weights.nnz, self._watch.seconds
        seconds["compute"] += seconds["waiting"]
        seconds["write"] = seconds["all"] - seconds["waiting"]
        return ComputeSummary(
            graph=self._graph.graph,
            name=plan.after.name,
            measure=plan.measure.name,
            engine=self._engine.engine,
            parameters=json.loads(plan.after.parameters) | asdict(plan.options),
            weights=plan.after.rate_rule or None,
            pulled=self._pulled,
            nodes=self._view.size,
            edges=edges,
            lists_computed=len(self._sources),
            lists_written=lists_written,
            edges_written=edges_written,
            edges_stored=edges_stored,
            estimated_memory=int(self._engine.memory + BYTES_PER_EDGE * edges),
            seconds=self._watch.rounded("pull", "compute", "write"),
            plan=plan.description(self._engine.engine),
            reason=plan.reason,
        )
