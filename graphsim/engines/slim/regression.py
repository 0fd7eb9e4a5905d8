"""This module picks each item's candidates, and fits their weights for given parameters."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from graphsim.engines.overlap import product_plan
from graphsim.engines.plan import Plan, blocks, list_length, score_blocks
from graphsim.graph.matrices import Array, Matrix, degrees, scaled, transposed
from graphsim.graph.top_k import TopK
from graphsim.kernels import slim as kernels
from graphsim.kernels.base import Rows
from graphsim.runtime.threads import for_each

SWEEPS = 4
_CANDIDATE_USER_POWER, _CANDIDATE_ITEM_POWER = 0.6, 0.3


class Settings(NamedTuple):
    regularization: float = 16.0
    user_damping: float = 0.3
    item_damping: float = 0.1


class Regression:
    """`links` has a row for each item, with 1 for each of its users."""

    def __init__(self, links: Matrix, candidates: int) -> None:
        self._links, self.size = links, links.shape[0]
        self._length = list_length(candidates, self.size - 1)
        self._item_degrees = np.maximum(degrees(links), 1.0)
        self._user_degrees = np.maximum(np.bincount(links.indices, minlength=links.shape[1]), 1.0)

    def candidate_plan(self) -> Plan:
        """Plan the scores by which an item picks its candidates. They rank as RP3beta's do."""
        by_user = scaled(self._links, columns=self._user_degrees**-_CANDIDATE_USER_POWER)
        by_item = scaled(self._links, self._item_degrees**-_CANDIDATE_ITEM_POWER)
        return product_plan(by_user, by_item)

    @cached_property
    def _pattern(self) -> Rows:
        """Row j has the items whose candidates include j."""
        scorer = self.candidate_plan().prepare()
        lists = score_blocks(scorer, np.arange(self.size), self._length)
        by_source = sparse.vstack([_filled_slots(one, self.size) for one in lists], format="csr")
        by_member = transposed(by_source)
        return Rows(by_member.indptr.astype(np.int64), by_member.indices, np.zeros(0))

    def is_candidate(self, source: int, member: int) -> bool:
        start, sources, _ = self._pattern
        return source in sources[start[member] : start[member + 1]]

    def user_weights(self, settings: Settings) -> Matrix:
        """Return `links` with each user's weight, whose mean over the links is 1."""
        weights = self._user_degrees**-settings.user_damping
        return scaled(self._links, columns=weights / weights[self._links.indices].mean())

    def penalties(self, settings: Settings) -> Array:
        return np.asarray(settings.regularization * np.sqrt(self._item_degrees))

    def weights(self, settings: Settings, members: Array | None = None) -> Matrix:
        """Fit the edges that lead to some items, or to all. Rows are sources. Nothing is damped."""
        users = self.user_weights(settings)
        start, sources, _ = self._pattern
        columns = Rows(start, sources, np.zeros(len(sources)))
        problem = kernels.Problem(
            Rows.of(users), users.shape[1], users.sum(axis=1), self.penalties(settings), SWEEPS
        )
        wanted = np.arange(self.size) if members is None else members
        for_each(lambda items: kernels.fit_columns(problem, items, columns), blocks(wanted))
        starts = start.astype(sources.dtype) if len(sources) < 2**31 else start  # spares a copy
        weights = transposed(Matrix((columns.value, sources, starts), shape=(self.size,) * 2))
        weights.eliminate_zeros()
        return weights

    def damped(self, weights: Matrix, settings: Settings) -> Matrix:
        return scaled(weights, columns=self._item_degrees**-settings.item_damping)


def _filled_slots(lists: TopK, items: int) -> Matrix:
    is_filled = lists.scores > 0
    starts = np.concatenate([[0], is_filled.sum(axis=1).cumsum()]).astype(np.int32)
    members = lists.targets[is_filled]
    return Matrix((np.ones(len(members), bool), members, starts), shape=(len(is_filled), items))
