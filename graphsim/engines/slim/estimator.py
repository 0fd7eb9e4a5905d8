"""slim's model is its three parameters. The weights are fitted anew in every run."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphsim.engines import prices
from graphsim.engines.estimator import Estimator, FittedModel, PairScore
from graphsim.engines.overlap import matrix_plan
from graphsim.engines.plan import Plan, Scorer
from graphsim.engines.slim.regression import Regression, Settings
from graphsim.engines.slim.tuning import LEAST_USERS, RANKS, Search
from graphsim.summaries import Reason
from graphsim.text.words import with_noun

_FITS = 8  # about as many as a search takes, with the last fit


@dataclass(frozen=True)
class Model(FittedModel):
    regularization: float
    user_damping: float
    item_damping: float
    edges: int
    """The size of the graph for which they were chosen."""
    ndcg: float | None = None
    """It is None if there was no search."""

    @property
    def settings(self) -> Settings:
        return Settings(self.regularization, self.user_damping, self.item_damping)

    def __str__(self) -> str:
        named = self.settings._asdict().items()
        values = ", ".join(f"{name.replace('_', ' ')} {value:g}" for name, value in named)
        if self.ndcg is None:
            return f"{values}; not tuned"
        return f"{values}; NDCG@{RANKS} {self.ndcg:.3f} on held-out items"


@dataclass(frozen=True)
class SlimEstimator(Estimator[Model]):
    candidates: int
    given: Mapping[str, float]
    """The parameters that the user set."""
    seed: int

    def fit(self) -> Model:
        links = self.view.links
        if len(self.given) < len(Settings._fields):
            search = Search(links, self.candidates, self.given, self.seed)
            if len(search.users) >= LEAST_USERS:
                ndcg, settings = search.best()
                return Model(*settings, links.nnz, ndcg)
        return Model(*Settings(**self.given), links.nnz)

    def load(self, stored: str) -> Model:
        return Model(**json.loads(stored))

    def still_suits(self, model: Model) -> bool:
        return bool(model.edges / 2 <= self.view.links.nnz <= model.edges * 2)

    def regression(self) -> Regression:
        return Regression(self.view.links, self.candidates)

    @cached_property
    def _kept_regression(self) -> Regression:
        """The review page explains many pairs with one estimator."""
        return self.regression()

    def scorer(self) -> Scorer:
        settings, regression = self.model.settings, self.regression()
        return matrix_plan(regression.damped(regression.weights(settings), settings)).prepare()

    def explain(self, source: int, member: int) -> PairScore:
        regression, settings, links = self._kept_regression, self.model.settings, self.view.links
        users = regression.user_weights(settings)[[source]]
        shared = users.multiply(links[[member]])
        if not shared.nnz:
            return PairScore(0.0, [], "The score is zero: they share no neighbour.")
        if not regression.is_candidate(source, member):
            cause = f"the second is not among the first one's {self.candidates} candidates"
            return PairScore(0.0, [], f"The score is zero: {cause}.")
        weights = regression.weights(settings, np.array([member]))
        alone = float(shared.sum() / (users.sum() + regression.penalties(settings)[source]))
        weight = float(weights[source, member])
        score = float(regression.damped(weights, settings)[source, member])
        together = f"the second has {shared.nnz:,} of the first one's {users.nnz:,} neighbours"
        popularity = f"the second has {with_noun(links[[member]].nnz, 'neighbour')}"
        reasons = [
            Reason("shared", together, alone),
            Reason("others", f"other {self.view.name} predict the second too", weight - alone),
            Reason("popularity", popularity, score - weight),
        ]
        note_if_zero = f"The score is zero: other {self.view.name} predict the second one better."
        return PairScore(score, reasons, None if score else note_if_zero)


def slim_plans(estimator: SlimEstimator) -> list[Plan]:
    links, candidates = estimator.view.links, estimator.candidates
    picking = estimator.regression().candidate_plan()
    users = np.bincount(links.indices).astype(float)
    slots = min(estimator.view.size * min(candidates, estimator.view.size), float(users @ users))
    steps = links.nnz * min(candidates, estimator.view.size)
    seconds = 2 * picking.seconds + _FITS * prices.SLIM_STEP_SECONDS * steps
    memory = picking.memory + prices.SLIM_SLOT_BYTES * slots + prices.SLIM_EDGE_BYTES * links.nnz
    advice = "Lower --top-k, or load with --max-basket"
    return [Plan("exact", memory, seconds, estimator.scorer, advice, estimator)]
