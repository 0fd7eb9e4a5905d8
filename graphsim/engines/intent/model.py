"""Two logistic models predict agreement: one for queries with clicks, one for text without."""

import json
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from scipy.special import expit

from graphsim.engines.estimator import FittedModel
from graphsim.engines.holdout import AGREEMENT
from graphsim.engines.intent.signals import Pairs
from graphsim.graph.matrices import Array

DOUBT = 0.15
"""A rewrite with c clicks keeps c ÷ (c + DOUBT) of its score, so well-known ones go first."""
TYPO = 0.8
"""The chance that a rewrite one typo away is what was meant, whatever else speaks for it. It is
not fitted: where a query's clicks spread over many results, its typo's one click never agrees."""


def features(pairs: Pairs) -> dict[str, Array]:
    """Return each feature's values. A value of 0 speaks neither for nor against the pair."""
    return {
        "next_click": np.sqrt(pairs.next_click) - np.sqrt(AGREEMENT),
        # In standard errors, roughly: many clicks make a small margin certain.
        "overlap": np.arcsinh((pairs.overlap - AGREEMENT) * np.sqrt(pairs.query_clicks)),
        "rarity": 1 / (1 + pairs.query_clicks),
        "wording": pairs.wording,
        "numbers_differ": pairs.numbers_differ * 1.0,
    }


@dataclass(frozen=True)
class Logistic:
    intercept: float
    weights: dict[str, float]
    queries: int = 0
    """How many queries it was fitted on. A fixed model has 0."""

    def terms(self, values: dict[str, Array]) -> dict[str, Array]:
        """Return what each feature adds to the log-odds."""
        return {name: weight * values[name] for name, weight in self.weights.items()}

    def log_odds(self, values: dict[str, Array]) -> Array:
        return np.asarray(self.intercept + sum(self.terms(values).values()))


# Rounded from fits on the early clicks of Best Buy's log; see docs/rewrites.md.
FIXED_KNOWN = Logistic(
    -0.4,
    {"next_click": 5.0, "overlap": 1.4, "rarity": -3.0, "wording": 1.7, "numbers_differ": -0.7},
)
FIXED_UNSEEN = Logistic(-0.9, {"next_click": 6.5, "wording": 0.5, "numbers_differ": -0.8})


@dataclass(frozen=True)
class Model(FittedModel):
    known: Logistic = FIXED_KNOWN
    unseen: Logistic = FIXED_UNSEEN
    clicks: float = 0.0
    """The total clicks of the log that it was fitted on."""
    qualifiers: dict[str, float] = field(default_factory=dict)
    """They are kept here since a part of the log, as `suggest` pulls it, does not show them."""

    def chances(self, pairs: Pairs) -> Array:
        values = features(pairs)
        log_odds = np.where(
            pairs.query_clicks > 0, self.known.log_odds(values), self.unseen.log_odds(values)
        )
        chances = expit(log_odds)
        return np.asarray(chances + (1 - chances) * TYPO * pairs.is_typo)

    def scores(self, pairs: Pairs) -> Array:
        trust = pairs.rewrite_clicks / (pairs.rewrite_clicks + DOUBT)
        return np.asarray(np.round(self.chances(pairs) * trust, 12))

    def __str__(self) -> str:
        if not self.known.queries:
            return "fixed, as the log is too small to fit on"
        fitted = f"fitted on {self.known.queries:,} queries"
        if not self.unseen.queries:
            return f"{fitted}; fixed for unseen text, as the log has too few rare queries"
        return f"{fitted}, and on {self.unseen.queries:,} for unseen text"

    @classmethod
    def from_json(cls, text: str) -> Self:
        parts = json.loads(text)
        known, unseen = Logistic(**parts["known"]), Logistic(**parts["unseen"])
        return cls(known, unseen, parts["clicks"], parts.get("qualifiers", {}))
