"""An estimator fits a measure's model on a graph, and scores and explains with that model."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Generic, NamedTuple, Self, TypeVar

from graphsim.graph.graph import View
from graphsim.graph.top_k import TopK
from graphsim.summaries import Reason


@dataclass(frozen=True)
class FittedModel:
    """A model's fields are stored with its result. Its `str` appears in the summary of a run."""

    def to_json(self) -> str:
        return json.dumps(asdict(self))


Answerer = Callable[..., None]
"""It takes texts, their empty lists, and as keywords the measure's `answer_settings`."""
ModelT = TypeVar("ModelT", bound=FittedModel)


class PairScore(NamedTuple):
    score: float
    reasons: list[Reason]
    """Their effects add up to the score."""
    note: str | None = None
    """Why the pair is in no list."""


@dataclass(frozen=True)
class Estimator(ABC, Generic[ModelT]):
    """A subclass defines the abstract methods. Jobs decide when to fit and when to reuse."""

    view: View
    earlier: ModelT | None = field(default=None, kw_only=True)
    """A model to use in place of a new fit."""

    @abstractmethod
    def fit(self) -> ModelT: ...

    @abstractmethod
    def load(self, stored: str) -> ModelT: ...

    @abstractmethod
    def still_suits(self, model: ModelT) -> bool:
        """Say whether a refresh may reuse a model that was fitted on an earlier graph."""

    @abstractmethod
    def scorer(self) -> Callable[[TopK], None]:
        """Return a function that fills lists by `self.model`, and that can be pickled."""

    @abstractmethod
    def explain(self, source: int, member: int) -> PairScore:
        """Score one pair of node numbers by `self.model`."""

    def answerer(self) -> Answerer:
        """Return a function that fills the lists of typed texts. By default it ignores their words.

        The view's last query has no text and no clicks, and stands for any that the log lacks.
        """
        scorer = self.scorer()
        return lambda texts, lists: scorer(lists)

    def cautions(self) -> list[str]:
        """Say why the lists of this graph may disappoint, and what would help."""
        return []

    def default_model(self) -> ModelT | None:
        """Return a model for use where none is stored and only a part of the graph was read."""
        return None

    @cached_property
    def model(self) -> ModelT:
        return self.fit() if self.earlier is None else self.earlier

    def reusing(self, stored: str | None) -> Self:
        """Take over a stored model, if it still suits the graph."""
        model = self.load(stored) if stored else None
        return replace(self, earlier=model) if model and self.still_suits(model) else self

    def keeping(self, stored: str | None) -> Self:
        """Take over the model behind the stored lists, however the graph has changed since."""
        return replace(self, earlier=self.load(stored)) if stored else self
