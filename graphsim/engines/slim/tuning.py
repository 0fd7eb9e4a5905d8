"""This module picks slim's parameters: it hides some of each user's items, and looks for them."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graphsim.engines import top_n
from graphsim.engines.slim.regression import Regression, Settings
from graphsim.graph.matrices import (
    Array,
    Matrix,
    degrees,
    entry_rows,
    per_entry,
    transposed,
    with_values,
    without_zeros,
)
from graphsim.runtime import progress

LEAST_USERS = 100
"""With fewer users who have two items, a search would only fit noise."""
RANKS = 20

_HIDDEN_SHARE = 0.1
_MOST_USERS = 30_000
_REGULARIZATIONS = (0.25, 1024.0)
_USER_DAMPINGS = (0.0, 0.3, 0.6)
_ITEM_DAMPINGS = (0.0, 0.1, 0.2)


class Trial(NamedTuple):
    ndcg: float
    settings: Settings


class Search:
    """It judges settings by NDCG on the hidden items. Those in `given` stay as they are."""

    def __init__(
        self, links: Matrix, candidates: int, given: Mapping[str, float], seed: int
    ) -> None:
        random = np.random.default_rng(seed)
        self._baskets, self._hidden = _split(transposed(links), random)
        self._candidates, self._given = candidates, given
        users = np.flatnonzero(degrees(self._hidden))
        self.users = np.sort(random.permutation(users)[:_MOST_USERS])
        self._trials: dict[tuple[float, float], Trial] = {}

    @cached_property
    def _regression(self) -> Regression:
        return Regression(transposed(self._baskets), self._candidates)

    def best(self) -> Trial:
        """Search one parameter at a time. Of equally good settings, the earlier one stays."""
        with progress.step("Choosing parameters") as advance:

            def tried(settings: Settings) -> Trial:
                advance(1)
                return self._trial(settings._replace(**self._given))

            best = _climb(tried(Settings()), 2.0, tried)
            for damping in _USER_DAMPINGS:
                best = _better(best, tried(best.settings._replace(user_damping=damping)))
            return _climb(best, 2**0.5, tried)

    def _trial(self, settings: Settings) -> Trial:
        """Fit once, and take the best damping of items, which needs no fit of its own."""
        fitted = settings.regularization, settings.user_damping
        if fitted not in self._trials:
            weights = self._regression.weights(settings)
            dampings = [settings.item_damping] if "item_damping" in self._given else _ITEM_DAMPINGS
            variants = (settings._replace(item_damping=damping) for damping in dampings)
            trials = (Trial(self._ndcg(weights, variant), variant) for variant in variants)
            self._trials[fitted] = max(trials, key=lambda trial: trial.ndcg)
        return self._trials[fitted]

    def _ndcg(self, weights: Matrix, settings: Settings) -> float:
        catalogue = top_n.catalogue_of(self._regression.damped(weights, settings))
        lists = top_n.recommend(catalogue, self._baskets, self.users, RANKS)
        is_hidden = self._hidden[np.repeat(self.users, RANKS), lists.targets.ravel()] > 0
        hits = is_hidden.reshape(-1, RANKS) & (lists.scores > 0)
        gains = 1 / np.log2(np.arange(RANKS) + 2)
        ideal = gains.cumsum()[np.minimum(degrees(self._hidden)[self.users], RANKS) - 1]
        return float(np.mean((hits * gains).sum(axis=1) / ideal))


def _better(best: Trial, other: Trial) -> Trial:
    return other if other.ndcg > best.ndcg else best


def _climb(best: Trial, step: float, tried: Callable[[Settings], Trial]) -> Trial:
    """Multiply the regularization by `step` while that helps, and then divide it likewise."""
    least, most = _REGULARIZATIONS
    for factor in (step, 1 / step):
        while least <= (value := _short(best.settings.regularization * factor)) <= most:
            trial = tried(best.settings._replace(regularization=value))
            if trial.ndcg <= best.ndcg:
                break
            best = trial
    return best


def _short(value: float) -> float:
    """Round to a power of √2 with three digits, so that both directions meet the same values."""
    return float(f"{2 ** (round(2 * np.log2(value)) / 2):.3g}")


def _split(baskets: Matrix, random: np.random.Generator) -> tuple[Matrix, Matrix]:
    """Hide a tenth of each user's items, and at least one, unless that is the only one."""
    sizes = degrees(baskets)
    wanted = np.maximum(np.rint(sizes * _HIDDEN_SHARE), sizes > 1)
    order = np.argsort(entry_rows(baskets) + random.random(baskets.nnz) / 2, kind="stable")
    is_hidden: Array = np.zeros(baskets.nnz, bool)
    places = np.arange(baskets.nnz) - per_entry(baskets, baskets.indptr[:-1])
    is_hidden[order] = places < per_entry(baskets, wanted)
    kept, hidden = (with_values(baskets, part.astype(float)) for part in (~is_hidden, is_hidden))
    return without_zeros(kept), without_zeros(hidden)
