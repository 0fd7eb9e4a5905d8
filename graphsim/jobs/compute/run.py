"""A run scores a plan on a graph in memory. `compute` and `build` store its lists differently."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace

import numpy as np
import polars as pl

from graphsim.errors import UsageError
from graphsim.graph.graph import BYTES_PER_EDGE, Graph, View
from graphsim.graph.matrices import Array
from graphsim.graph.top_k import TopK
from graphsim.jobs.compute.planning import RunPlan
from graphsim.jobs.compute.scoring import Scoring, sources_of
from graphsim.runtime import progress
from graphsim.store.catalog import ResultRecord
from graphsim.store.layout import Side
from graphsim.summaries import ComputeSummary


class Run:
    """It picks the engine when it is made, and keeps no more of the graph than that engine does."""

    def __init__(
        self,
        plan: RunPlan,
        side: Side,
        graph: Graph,
        pulled: str,
        bid_terms: pl.Series | None,
        watch: progress.Stopwatch,
        titled: pl.Series | None,
    ) -> None:
        """With --only-titled, `titled` has the keys of the papers that have a title."""
        if titled is not None and titled.is_empty() and not plan.before:
            raise UsageError(
                "No paper has a title, so --only-titled would leave no lists. Leave it out, or "
                "add titles with 'graphsim load titles'."
            )
        self._plan, self._watch, self.pulled = plan, watch, pulled
        measure, options = plan.measure, plan.options
        with watch("compute"):
            view = measure.view(graph, options.side, options.direction).listing_only(titled)
            self.sources = sources_of(plan, view, side)
            listed = (
                self.sources if view.listed is None else self.sources[view.listed[self.sources]]
            )
            self.lists_computed = len(listed)
            engine = measure.plan(view, options.engine, len(listed) / max(view.size, 1))
            self.scoring = Scoring(plan, view, engine, bid_terms)
        self.keys, self.k = view.keys, self.scoring.k
        self.other_keys = view.neighbor_keys if view.lists_neighbors else None
        self.traffic = _traffic(view)
        listed_traffic = self.traffic if view.listed is None else self.traffic[view.listed]
        self._listed_count, self._listed_traffic = view.listed_count, float(listed_traffic.sum())
        self.lists_filled, self._traffic_filled = 0, 0.0
        """How many of the lists so far are not empty, and the traffic of their nodes."""
        self.tolerance = plan.tolerance_on(engine.engine)
        self._engine, self._edges = engine.engine, graph.weights.nnz
        self._estimated_memory = int(engine.memory + BYTES_PER_EDGE * self._edges)

    @contextmanager
    def writing(self) -> Iterator[progress.Advance]:
        """Time the work, and show its progress, while `blocks` are read and stored."""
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
            filled = block.sources[block.scores.any(axis=1)]
            self.lists_filled += len(filled)
            self._traffic_filled += float(self.traffic[filled].sum())
            yield block

    def finished_record(self, edges_stored: int) -> ResultRecord:
        plan, before, estimator = self._plan, self._plan.before, self.scoring.estimator
        graph_edges = self._edges
        if self.pulled == "neighborhood":
            graph_edges = before.graph_edges if before else 0
        return replace(
            plan.after,
            engine=self._engine,
            model=estimator.model.to_json() if estimator else None,
            edges=edges_stored,
            graph_edges=graph_edges,
            tolerance=max(self.tolerance, plan.after.tolerance),
            plan=plan.description(self._engine),
            reason=plan.reason,
            computed_at=time.time(),
        )

    def finished_summary(
        self, lists_written: int, edges_written: int, edges_stored: int
    ) -> ComputeSummary:
        summary = self.summary(lists_written, edges_written, edges_stored)
        if self._plan.is_whole and (traffic := self._listed_traffic):
            coverage = self.lists_filled / self._listed_count
            covered = min(self._traffic_filled / traffic, 1.0)
            summary = replace(summary, coverage=coverage, traffic_coverage=covered)
        if estimator := self.scoring.estimator:
            reused = "reused; " if estimator.earlier else ""
            return replace(summary, model=f"{reused}{estimator.model}", notes=estimator.cautions())
        return summary

    def summary(self, lists_written: int, edges_written: int, edges_stored: int) -> ComputeSummary:
        plan, seconds = self._plan, self._watch.seconds
        seconds["compute"] += seconds["waiting"]
        seconds["write"] = seconds["all"] - seconds["waiting"]
        return ComputeSummary(
            graph=plan.after.graph,
            name=plan.after.name,
            measure=plan.measure.name,
            engine=self._engine,
            parameters=json.loads(plan.after.parameters) | asdict(plan.options),
            weights=plan.after.rate_rule or None,
            pulled=self.pulled,
            nodes=len(self.keys),
            edges=self._edges,
            lists_computed=self.lists_computed,
            lists_written=lists_written,
            edges_written=edges_written,
            edges_stored=edges_stored,
            estimated_memory=self._estimated_memory,
            seconds=self._watch.rounded("pull", "compute", "write"),
            plan=plan.description(self._engine),
            reason=plan.reason,
        )


def _traffic(view: View) -> Array:
    """Sum each node's weights. As in `store.traffic`, links within one label count both ways."""
    weights = view.graph.weights
    if view.two_sided:
        return np.asarray(weights.sum(axis=0 if view.compares_targets else 1))
    return np.asarray(weights.sum(axis=0) + weights.sum(axis=1))
