"""Get the part of the graph that a plan needs, and score its lists. Nothing here writes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from graphsim.engines.influence import within_two_links
from graphsim.engines.intent.rewriter import Preparation
from graphsim.engines.plan import Plan, Scorer, list_length, score_blocks
from graphsim.engines.rewrites import CANDIDATES, RewriteFilter
from graphsim.graph import Array, Graph, TopK, View, nodes_of
from graphsim.jobs.compute.cache import Cache
from graphsim.jobs.compute.planning import RunPlan
from graphsim.store.catalog import GraphRecord
from graphsim.store.database import Database
from graphsim.store.layout import Side
from graphsim.store.pull import Puller
from graphsim.store.snapshot import Snapshot, whole_graph

_DEFAULT_NEIGHBORHOOD_EDGES = 100_000


def pull(
    database: Database, record: GraphRecord, plan: RunPlan, cache: Cache | None
) -> tuple[Graph, str]:
    """The graph, and what was read for it: "changes", "neighborhood" or "graph"."""
    measure, puller = plan.measure, Puller(database, record, plan.measure.uses_rates)
    snapshot = cache.snapshot(database, record) if cache else None
    if not snapshot and (near := _neighborhood(puller, record.layout.side(plan.after.side), plan)):
        return near, "neighborhood"
    if not cache:
        return whole_graph(puller, measure), "graph"
    pulled = "changes" if snapshot else "graph"
    # With rates, since other results share it.
    snapshot = snapshot or Snapshot(record, Puller(database, record, with_rates=True).all_edges())
    snapshot = snapshot.completed_for(puller, measure)
    cache.keep_snapshot(snapshot)
    return snapshot.graph_for(measure), pulled


def _neighborhood(puller: Puller, side: Side, plan: RunPlan) -> Graph | None:
    # Growing a neighbourhood reads each edge twice, and is wasted if it does not stay small.
    edges = plan.before.graph_edges if plan.before else 0
    budget = edges // 4 if edges else _DEFAULT_NEIGHBORHOOD_EDGES
    if plan.near is not None:
        return puller.around(side, side.keys_in(plan.near), 4, budget)
    if plan.keys is not None and plan.measure.local:
        return puller.around(side, plan.keys, 2, budget)
    return None


def sources_of(plan: RunPlan, view: View, side: Side) -> Array:
    if plan.keys is not None:
        return nodes_of(view.keys, plan.keys)
    if plan.near is not None:
        return within_two_links(view, side.keys_in(plan.near))
    return np.arange(view.size)


@dataclass(frozen=True)
class Scoring:
    """Each part is worked out once, when it is first needed."""

    plan: RunPlan
    view: View
    engine: Plan
    bid_terms: pl.Series | None

    @property
    def k(self) -> int:
        return list_length(self.plan.options.top_k or self.plan.measure.usual_top_k, self.view.size)

    @cached_property
    def fit(self) -> Preparation | None:
        """For intent, with the model that the plan carries over, while that suits the log."""
        prepare = self.engine.prepare
        return prepare.reusing(self.plan.after.model) if isinstance(prepare, Preparation) else None

    @cached_property
    def _scorer(self) -> Scorer:
        return (self.fit or self.engine.prepare)()

    @cached_property
    def _rewrites(self) -> RewriteFilter:
        return RewriteFilter(self.view.keys, self.plan.options.stem_language, self.bid_terms)

    def blocks(self, sources: Array, k: int, scheduler: str | None = None) -> Iterator[TopK]:
        """Lists of k slots, as they would be stored."""
        options = self.plan.options
        candidates = list_length(max(k, CANDIDATES), self.view.size) if options.rewrites else k
        if scheduler:
            from graphsim.engines.cluster import score_on_cluster

            blocks = score_on_cluster(scheduler, self._scorer, sources, candidates)
        else:
            blocks = score_blocks(self._scorer, sources, candidates)
        for block in blocks:
            if options.rewrites:
                block = self._rewrites(block, k)
            yield block.keeping(block.scores >= options.min_score) if options.min_score else block

    def longer_lists(self, sources: Array) -> TopK:
        return TopK.joined(list(self.blocks(sources, list_length(2 * self.k, self.view.size))))
