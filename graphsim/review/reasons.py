"""Give a fitted measure's reasons for many pairs, without pulling the graph for each."""

from typing import Any

import polars as pl

from graphsim.engines.estimator import Estimator
from graphsim.graph.keys import sorted_positions
from graphsim.jobs.compute.options import settings_of
from graphsim.runtime import progress
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.pull import Puller
from graphsim.store.snapshot import whole_graph
from graphsim.summaries import Reason

HELD_EDGES = 5_000_000
"""A larger graph would take minutes to prepare, so its pairs are explained from a part."""


def held_estimator(
    database: Database, record: GraphRecord, result: ResultRecord
) -> Estimator[Any] | None:
    """Return an estimator that holds the whole graph and the result's stored model."""
    if not result.model or not 0 < result.graph_edges <= HELD_EDGES:
        return None
    measure, _ = settings_of(result)
    view = measure.view(whole_graph(Puller(database, record, measure.uses_rates), measure))
    plan = measure.plan(view, "fast" if result.engine == "fast" else "exact")
    estimator = plan.estimator and plan.estimator.keeping(result.model)  # an empty graph has none
    if estimator and view.candidates:
        with progress.step("Preparing the reasons"):
            estimator.explain(0, view.members.size - 1)
    return estimator


def reasons_for(estimator: Estimator[Any], source: str, member: str) -> list[Reason]:
    """A rewrite that has no edges has no reasons. A result can have its title for one."""
    view = estimator.view
    (a,) = sorted_positions(view.keys, pl.Series([source]))
    (b,) = sorted_positions(view.members.keys, pl.Series([member]))
    if a is None or b is None or not (view.lists_neighbors or view.weights[[b]].nnz):
        return []
    return estimator.explain(a, b).reasons
