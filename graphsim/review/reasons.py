"""`intent`'s reasons for a pair, without pulling the graph for each."""

from dataclasses import dataclass
from typing import Self

import polars as pl

from graphsim.engines.intent.model import Model
from graphsim.engines.intent.reasons import lack_of_support, reasons
from graphsim.engines.intent.rewriter import Preparation
from graphsim.engines.intent.signals import Signals
from graphsim.graph.keys import sorted_positions
from graphsim.jobs.compute.options import from_json
from graphsim.runtime import progress
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.pull import Puller
from graphsim.store.snapshot import whole_graph
from graphsim.summaries import Reason

HELD_EDGES = 5_000_000
"""A larger graph would take minutes to prepare, so its pairs are explained from a part."""


@dataclass(frozen=True)
class Reasoner:
    keys: pl.Series
    signals: Signals
    model: Model
    confidence: float

    @classmethod
    def of(cls, database: Database, record: GraphRecord, result: ResultRecord) -> Self | None:
        if not result.model or not 0 < result.graph_edges <= HELD_EDGES:
            return None
        measure, _ = from_json(result.measure, result.parameters, result.options)
        view = measure.view(whole_graph(Puller(database, record, measure.uses_rates), measure))
        preparation = measure.plan(view, "fast" if result.engine == "fast" else "exact").prepare
        assert isinstance(preparation, Preparation)
        with progress.step("Preparing the reasons"):
            stored = preparation.explaining(result.model)
            reasoner = cls(view.keys, stored.signals, stored.model, stored.confidence)
            if view.size > 1:
                reasoner.reasons(view.keys[0], view.keys[1])  # loads the kernels
        return reasoner

    def reasons(self, query: str, rewrite: str) -> list[Reason]:
        """There are none for a key that has no clicks."""
        a, b = sorted_positions(self.keys, pl.Series([query, rewrite]))
        if a is None or b is None or not self.signals.totals[b]:
            return []
        pair = self.signals.pair(a, b)
        lack = lack_of_support(self.signals, self.model, self.confidence, pair)
        return reasons(self.model, pair, lack)
