"""A plan on a graph in memory: its lists, its record and its summary, wherever they are stored."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace

import polars as pl

from graphsim import progress
from graphsim.graph import BYTES_PER_EDGE, Graph, TopK
from graphsim.jobs.compute.planning import RunPlan
from graphsim.jobs.compute.scoring import Scoring, sources_of
from graphsim.store.catalog import ResultRecord
from graphsim.store.layout import Side
from graphsim.summaries import ComputeSummary


class Run:
    """Making one picks the engine."""

    def __init__(
        self,
        plan: RunPlan,
        side: Side,
        graph: Graph,
        pulled: str,
        bid_terms: pl.Series | None,
        watch: progress.Stopwatch,
    ) -> None:
        self._plan, self._watch, self.pulled = plan, watch, pulled
        measure, options = plan.measure, plan.options
        with watch("compute"):
            self.view = measure.view(graph, options.side, options.direction)
            self.sources = sources_of(plan, self.view, side)
            share = len(self.sources) / max(self.view.size, 1)
            self._engine = measure.plan(self.view, options.engine, share)
        self.scoring = Scoring(plan, self.view, self._engine, bid_terms)
        self.k = self.scoring.k
        self.tolerance = plan.tolerance_on(self._engine.engine)

    @contextmanager
    def writing(self) -> Iterator[progress.Advance]:
        """To be held while `blocks` are read and stored."""
        description = f"Computing and writing {self._plan.after.name}"
        with self._watch("all"), progress.step(description, len(self.sources)) as advance:
            yield advance

    def blocks(self, scheduler: str | None) -> Iterator[TopK]:
        blocks = self.scoring.blocks(self.sources, self.k, scheduler)
        while True:
            with self._watch("waiting"):
                block = next(blocks, None)
            if block is None:
                return
            yield block

    def finished_record(self, edges_stored: int) -> ResultRecord:
        plan, before, fit = self._plan, self._plan.before, self.scoring.fit
        graph_edges = self.view.graph.weights.nnz
        if self.pulled == "neighborhood":
            graph_edges = before.graph_edges if before else 0
        return replace(
            plan.after,
            engine=self._engine.engine,
            model=fit.model.to_json() if fit else None,
            edges=edges_stored,
            graph_edges=graph_edges,
            tolerance=max(self.tolerance, plan.after.tolerance),
            plan=plan.description(self._engine.engine),
            reason=plan.reason,
            computed_at=time.time(),
        )

    def finished_summary(
        self, lists_written: int, edges_written: int, edges_stored: int
    ) -> ComputeSummary:
        summary = self.summary(lists_written, edges_written, edges_stored)
        if fit := self.scoring.fit:
            return replace(summary, model=f"reused; {fit.model}" if fit.earlier else str(fit.model))
        return summary

    def summary(self, lists_written: int, edges_written: int, edges_stored: int) -> ComputeSummary:
        plan, edges, seconds = self._plan, self.view.graph.weights.nnz, self._watch.seconds
        seconds["compute"] += seconds["waiting"]
        seconds["write"] = seconds["all"] - seconds["waiting"]
        return ComputeSummary(
            graph=plan.after.graph,
            name=plan.after.name,
            measure=plan.measure.name,
            engine=self._engine.engine,
            parameters=json.loads(plan.after.parameters) | asdict(plan.options),
            weights=plan.after.rate_rule or None,
            pulled=self.pulled,
            nodes=self.view.size,
            edges=edges,
            lists_computed=len(self.sources),
            lists_written=lists_written,
            edges_written=edges_written,
            edges_stored=edges_stored,
            estimated_memory=int(self._engine.memory + BYTES_PER_EDGE * edges),
            seconds=self._watch.rounded("pull", "compute", "write"),
            plan=plan.description(self._engine.engine),
            reason=plan.reason,
        )
