"""A snapshot holds a graph's edges and texts at one revision, and can be updated in memory."""

from dataclasses import dataclass, replace
from typing import Self

import polars as pl

from graphsim.domain.kinds import SHARE_RULE
from graphsim.graph.graph import Graph, NumberedEdges
from graphsim.graph.keys import compacted
from graphsim.measures import Measure
from graphsim.store.catalog import GraphRecord
from graphsim.store.journal import Changes
from graphsim.store.layout import Side
from graphsim.store.people import without_excess
from graphsim.store.pull import Puller


@dataclass(frozen=True)
class Snapshot:
    record: GraphRecord
    edges: NumberedEdges
    texts: tuple[pl.DataFrame, ...] = ()
    """Each node's key and text, for as many sides as a measure has needed, sources first."""
    excess: pl.DataFrame | None = None
    """The clicks beyond one a person, once a measure has needed them."""

    def can_follow(self, record: GraphRecord, changes: Changes) -> bool:
        """Say whether the changes lead to `record` from this state, not from a dropped graph's."""
        if record.rate_rule != self.record.rate_rule:
            return False
        if not changes.loads:
            return record.changed_at == self.record.changed_at
        return changes.pairs is not None and changes.loads[0].follows == self.record.changed_at

    def following(self, puller: Puller, record: GraphRecord, changes: Changes) -> Self:
        """Return the snapshot after the changes. Changed pairs are read again, not summed here."""
        texts = self.texts if record.text_revision == self.record.text_revision else ()
        pairs = changes.pairs
        if pairs is None:
            return replace(self, record=record, texts=texts)
        updated = []
        for side, table in zip(record.layout.sides, texts, strict=False):
            touched = side.keys_in(pairs)
            others = table.filter(~pl.col("key").is_in(touched.implode()))
            now = pl.concat([others, puller.texts_of(side, touched)])
            updated.append(pl.DataFrame([compacted(column) for column in now]))
        return type(self)(record, self.edges.replacing(pairs, puller.pairs(pairs)), tuple(updated))

    def completed_for(self, puller: Puller, measure: Measure) -> Self:
        missing = map(puller.texts_of, sides_with_texts(self.record, measure)[len(self.texts) :])
        excess = puller.excess() if measure.counts_people and self.excess is None else self.excess
        return replace(self, texts=(*self.texts, *missing), excess=excess)

    def graph_for(self, measure: Measure) -> Graph:
        """Return all that the measure reads. The snapshot must have been completed for it."""
        if measure.uses_rates:
            graph = Graph.from_numbered(self.edges, self.record.rate_rule)
        else:
            graph = Graph.from_numbered(self.edges.without_rates(), SHARE_RULE)
        if measure.counts_people and self.excess is not None:
            graph = without_excess(graph, self.excess)
        if measure.uses_titles:
            return graph.with_texts(self.texts[0], self.texts[-1], adding=True)
        return graph.with_sources(self.texts[0]["key"]) if measure.scores_unlinked else graph

    @property
    def memory(self) -> int:
        edges = self.edges
        keys = (edges.source_keys, edges.target_keys)[: len(self.record.layout.sides)]
        tables = self.texts if self.excess is None else (*self.texts, self.excess)
        texts = [*keys, *(column for table in tables for column in table)]
        # Polars counts a text's bytes, but not the 16 that refer to them.
        in_texts = sum(column.estimated_size() + 16 * len(column) for column in texts)
        return int(edges.rows.estimated_size() + in_texts)


def sides_with_texts(record: GraphRecord, measure: Measure) -> list[Side]:
    sides = record.layout.sides
    return sides if measure.uses_titles else sides[:1] if measure.scores_unlinked else []


def whole_graph(puller: Puller, measure: Measure) -> Graph:
    """Pull all that the measure reads."""
    snapshot = Snapshot(puller.record, puller.all_edges())
    return snapshot.completed_for(puller, measure).graph_for(measure)
