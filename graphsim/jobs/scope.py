"""How much to pull and which lists to compute: everything, chosen nodes, or what a load touched."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from graphsim.engines.influence import influence, touched_keys, within_two_links
from graphsim.engines.plan import Scorer, score_blocks
from graphsim.graph import Array, Graph, View, nodes_of
from graphsim.measures import Measure
from graphsim.store.layout import Side
from graphsim.store.lists import Lists
from graphsim.store.pull import Puller

MOST_DRIFT = 0.01
"""Once this share of the edges has changed, an approximate refresh gives way to a full run."""
NOTICEABLE, STRONG = 0.05, 0.3
"""Influence that gets a node a new list, and that makes it move in other nodes' lists too."""
_DEFAULT_BUDGET = 100_000


def whole_graph(puller: Puller, measure: Measure) -> Graph:
    """All that the measure reads."""
    if measure.uses_titles:
        return puller.whole().with_texts(*puller.texts(), adding=True)
    if measure.scores_unlinked:
        return puller.whole().with_sources(puller.source_keys())
    return puller.whole()


@dataclass(frozen=True)
class Scope:
    keys: list[str] | None = None
    """Only these nodes."""
    changes: pl.DataFrame | None = None
    """Only what these (source, target) pairs can have changed."""
    graph_edges: int = 0

    def pull(self, puller: Puller, measure: Measure, side: Side) -> tuple[Graph, bool]:
        """The graph, and whether it is only a neighbourhood."""
        near = None
        # Growing a neighbourhood reads each edge twice, and is wasted if it does not stay small.
        budget = self.graph_edges // 4 if self.graph_edges else _DEFAULT_BUDGET
        if measure.local and self.keys is not None:
            near = puller.around(side, self.keys, 2, budget)
        elif measure.local and self.changes is not None:
            touched = touched_keys(self.changes, side.layout.kind.two_sided, side.from_targets)
            near = puller.around(side, touched, 4, budget)
        return near or whole_graph(puller, measure), near is not None

    def exact_sources(self, measure: Measure, view: View) -> Array | None:
        """The nodes to compute, where that is known for certain."""
        if self.keys is not None:
            return nodes_of(view.keys, self.keys)
        if self.changes is not None and measure.local:
            return within_two_links(
                view, touched_keys(self.changes, view.two_sided, view.compares_targets)
            )
        return None

    def likely_sources(
        self, measure: Measure, view: View, scorer: Scorer, k: int, stored: Lists
    ) -> Array | None:
        """The nodes whose lists move noticeably, for a measure that fades with distance."""
        own, other = measure.walk_steps(view), measure.walk_steps(view.opposite)
        if self.changes is None or own is None or other is None:
            return None
        moved = influence(view, own, other, self.changes)
        strong = np.flatnonzero(moved >= STRONG)
        listing_them = nodes_of(view.keys, stored.pointing_at(view.keys.gather(strong)))
        # Scores are symmetric, so the lists that a node may enter are those of its own best.
        blocks = score_blocks(scorer, strong, k)
        their_best = [block.targets[block.scores > 0] for block in blocks]
        touched = touched_keys(self.changes, view.two_sided, view.compares_targets)
        near = [nodes_of(view.keys, touched), np.flatnonzero(moved >= NOTICEABLE)]
        return np.unique(np.concatenate([*near, listing_them, *their_best]))
