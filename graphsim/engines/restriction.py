"""Limit any measure's lists to some nodes, by scoring longer lists until enough are left."""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from graphsim.engines.plan import Scorer, score_block
from graphsim.engines.vectors import values_at
from graphsim.graph.graph import View
from graphsim.graph.matrices import Array, Matrix, without_zeros
from graphsim.graph.top_k import TopK

_GROWTH = 8
_SLOTS_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False)
class Restriction:
    size: int
    listed: Array | None
    """If set, only the nodes that it marks get lists or are in them."""
    links: Matrix | None
    """If set, no list has a node that is linked to the list's own node."""

    @classmethod
    def of(cls, view: View, without_linked: bool) -> Self:
        links = without_zeros(view.along("both").links) if without_linked else None
        return cls(view.size, view.listed, links)

    def applied_to(self, scorer: Scorer) -> Scorer:
        return scorer if self.listed is None and self.links is None else partial(self._fill, scorer)

    def _fill(self, scorer: Scorer, lists: TopK) -> None:
        k = length = lists.scores.shape[1]
        short = np.flatnonzero(self._is_listed(lists.sources))
        while len(short):
            length = max(min(_GROWTH * length, self.size), k)
            rows_at_once, still_short = max(_SLOTS_AT_ONCE // length, 1), []
            for rows in np.split(short, range(rows_at_once, len(short), rows_at_once)):
                longer = score_block(scorer, length, lists.sources[rows])
                kept = longer.keeping(self._is_allowed(longer), k)
                lists.targets[rows], lists.scores[rows] = kept.targets, kept.scores
                may_have_more = (longer.scores[:, -1] > 0) & (length < self.size)
                still_short.append(rows[may_have_more & (kept.scores[:, -1] == 0)])
            short = np.concatenate(still_short)

    def _is_listed(self, nodes: Array) -> Array:
        return np.ones(nodes.shape, bool) if self.listed is None else self.listed[nodes]

    def _is_allowed(self, lists: TopK) -> Array:
        allowed: Array = (lists.scores > 0) & self._is_listed(lists.targets)
        if self.links is not None:
            rows, slots = np.nonzero(allowed)
            linked = values_at(self.links, lists.sources[rows], lists.targets[rows, slots])
            allowed[rows, slots] = linked == 0
        return allowed
