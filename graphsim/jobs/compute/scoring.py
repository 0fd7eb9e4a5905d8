"""Get the part of the graph that a plan needs, and score its lists. Nothing here writes."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import polars as pl

from graphsim.engines.plan import Plan, Scorer, list_length, score_blocks
from graphsim.engines.restriction import Restriction
from graphsim.engines.rewrites import CANDIDATES, RewriteFilter
from graphsim.engines.staleness import within_two_links
from graphsim.graph.graph import Graph, View
from graphsim.graph.keys import nodes_of
from graphsim.graph.matrices import Array
from graphsim.graph.top_k import TopK
from graphsim.jobs.compute.cache import Cache
from graphsim.jobs.compute.planning import RunPlan
from graphsim.runtime.allocator import release_freed_memory
from graphsim.store import catalog
from graphsim.store.catalog import GraphRecord
from graphsim.store.database import Database
from graphsim.store.layout import Side
from graphsim.store.pull import Puller
from graphsim.store.snapshot import Snapshot, whole_graph
from graphsim.text.personal import is_personal

_DEFAULT_NEIGHBORHOOD_EDGES = 100_000


def pull(
    database: Database, record: GraphRecord, plan: RunPlan, cache: Cache | None
) -> tuple[Graph, str]:
    """Return the graph, and what was read for it: "changes", "neighborhood" or "graph"."""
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
    if cache.is_lasting or _other_result_is_stale(database, record, plan):
        cache.keep_snapshot(snapshot)
    return snapshot.graph_for(measure), pulled


def _other_result_is_stale(database: Database, record: GraphRecord, plan: RunPlan) -> bool:
    stale = {
        (r.name, r.side) for r in catalog.results(database, record.graph) if r.is_stale(record)
    }
    return bool(stale - {(plan.after.name, plan.after.side)})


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
    return np.arange(view.size, dtype=np.int32)


class Scoring:
    """It scores lists and filters them. Each part is worked out when it is first needed."""

    def __init__(
        self, plan: RunPlan, view: View, engine: Plan, bid_terms: pl.Series | None
    ) -> None:
        self._options, self._bid_terms, self._candidates = plan.options, bid_terms, view.candidates
        self._queries = view.keys if view.name == "queries" else view.members.keys
        self._screened = [] if plan.measure.screens_personal_text else plan.after.shape.query_ends
        self.k = list_length(plan.options.top_k or plan.measure.usual_top_k, view.candidates)
        self.estimator = engine.estimator and engine.estimator.reusing(plan.after.model)
        self._prepare = self.estimator.scorer if self.estimator else engine.prepare
        self._restriction = Restriction.of(view, plan.options.without_linked)

    @cached_property
    def _scorer(self) -> Scorer:
        scorer = self._restriction.applied_to(self._prepare())
        del self._prepare  # it holds matrices that only the preparation reads
        release_freed_memory()
        return scorer

    @cached_property
    def _rewrites(self) -> RewriteFilter:
        return RewriteFilter(self._queries, self._options.stem_language, self._bid_terms)

    @cached_property
    def _personal(self) -> Array:
        return is_personal(self._queries).to_numpy()

    def _without_personal(self, block: TopK) -> TopK:
        if not (self._screened and self._personal.any()):
            return block
        nodes = {"source": block.sources[:, None], "target": block.targets}
        wanted = np.ones(block.scores.shape, bool)
        for end in self._screened:
            wanted &= ~self._personal[nodes[end]]
        return block.keeping(wanted)

    def blocks(self, sources: Array, k: int, scheduler: str | None = None) -> Iterator[TopK]:
        """Yield lists of k slots, as they would be stored."""
        options = self._options
        candidates = list_length(max(k, CANDIDATES), self._candidates) if options.rewrites else k
        if scheduler:
            from graphsim.engines.cluster import score_on_cluster

            blocks = score_on_cluster(scheduler, self._scorer, sources, candidates)
        else:
            blocks = score_blocks(self._scorer, sources, candidates)
        for block in map(self._without_personal, blocks):
            if options.rewrites:
                block = self._rewrites(block, k)
            yield block.keeping(block.scores >= options.min_score) if options.min_score else block

    def longer_lists(self, sources: Array) -> TopK:
        return TopK.joined(list(self.blocks(sources, list_length(2 * self.k, self._candidates))))
