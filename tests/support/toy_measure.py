"""A toy fitted measure that leads from queries to results. docs/development.md walks through it."""

import json
from dataclasses import dataclass
from functools import partial

import numpy as np

from graphsim.arguments.parameters import parameter
from graphsim.domain.kinds import Kind
from graphsim.domain.shape import Shape
from graphsim.engines.estimator import Estimator, FittedModel, PairScore
from graphsim.measures.base import FittedMeasure
from graphsim.summaries import Reason


class Smoothed(FittedMeasure):
    """A result's share of the query's clicks, smoothed with its share of all clicks."""

    name = "smoothed"
    source = "a toy"
    kinds = frozenset({Kind.CLICKS})
    shape = Shape("queries", "results", takes_decisions=True, answers_unseen_text=True)

    quantile: float = parameter(0.5, "Which query's clicks give the prior.", at_least=0, at_most=1)

    def estimator(self, view):
        return SmoothedEstimator(view, self.quantile)


@dataclass(frozen=True)
class Model(FittedModel):
    prior: float
    clicks: float

    def __str__(self):
        return f"a prior of {self.prior:g} clicks"


@dataclass(frozen=True)
class SmoothedEstimator(Estimator[Model]):
    quantile: float

    def fit(self):
        totals = self.view.weights.sum(axis=1)
        return Model(float(np.quantile(totals[totals > 0], self.quantile)), float(totals.sum()))

    def load(self, stored):
        return Model(**json.loads(stored))

    def still_suits(self, model):
        return self.view.weights.sum() <= 2 * model.clicks

    def scorer(self):
        return partial(fill, self.view.weights, self.model.prior)

    def explain(self, source, member):
        own, popular = score_parts(self.view.weights, self.model.prior, [source])
        reasons = [
            Reason("clicks", "the query's clicks on it", float(own[0, member])),
            Reason("popularity", "all queries' clicks on it", float(popular[0, member])),
        ]
        return PairScore(sum(reason.effect for reason in reasons), reasons)


def score_parts(clicks, prior, sources):
    own = clicks[sources].toarray()
    totals = own.sum(axis=1, keepdims=True) + prior
    return own / totals, prior * clicks.sum(axis=0) / clicks.sum() / totals


def fill(clicks, prior, lists):
    scores = sum(score_parts(clicks, prior, lists.sources))
    best = np.argsort(-scores, axis=1, kind="stable")[:, : lists.scores.shape[1]]
    lists.targets[:, : best.shape[1]] = best
    lists.scores[:, : best.shape[1]] = np.take_along_axis(scores, best, axis=1)
