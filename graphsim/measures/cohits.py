"""The Co-HITS family joins the queries' words with the click graph."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from graphsim import engines
from graphsim.arguments.parameters import parameter
from graphsim.domain.kinds import Kind
from graphsim.domain.shape import SIMILAR_QUERIES
from graphsim.measures.base import Measure
from graphsim.text.words import Language

if TYPE_CHECKING:
    from graphsim.engines.cohits import Settings
    from graphsim.engines.plan import Plan
    from graphsim.graph.graph import View

PAPER = "Deng, Lyu and King, A Generalized Co-HITS Algorithm"


class TextAndClicks(Measure):
    kinds = frozenset({Kind.CLICKS})
    shape = SIMILAR_QUERIES

    language: str = parameter("english", "Language of the stemmer and stop words, or none.")
    max_nodes: int = parameter(5000, "Nodes in the subgraph around the seeds.", at_least=20)

    def __post_init__(self) -> None:
        super().__post_init__()
        Language(self.language)

    def settings(self) -> Settings:
        raise NotImplementedError

    def plans(self, view: View) -> list[Plan]:
        return [engines.cohits.cohits_plan(view, self.settings())]

    def index_key(self) -> tuple[object, ...]:
        return TextAndClicks, self.language

    def answer_settings(self) -> dict[str, Any]:
        return {"settings": self.settings()}


class CoHITS(TextAndClicks):
    """Text relevance, passed back and forth between queries and results along the clicks.

    >>> clicks = [[1, 1, 0], [0, 1, 1]]
    >>> print(CoHITS().top_k(clicks)[0, 1].round(3))
    0.331
    """

    name = "cohits"
    source = f"{PAPER}, Eq. 3 and 4"

    lambda_u: float = parameter(0.7, "Weight of the graph for queries.", at_least=0, at_most=1)
    lambda_v: float = parameter(0.4, "Weight of the graph for results.", at_least=0, at_most=1)

    def settings(self) -> Settings:
        method = engines.cohits.Propagation(self.lambda_u, self.lambda_v)
        return engines.cohits.Settings(self.language, self.max_nodes, method)


class CoRegu(TextAndClicks):
    """Text relevance, smoothed over each node's ten nearest neighbours by clicks.

    >>> clicks = [[1, 1, 0], [0, 1, 1]]
    >>> print(CoRegu().top_k(clicks)[0, 1].round(3))
    0.287
    """

    name = "coregu"
    source = f"{PAPER}, Eq. 12 and 16"

    mu_alpha: float = parameter(0.1, "Weight of smoothness against text.", at_least=0, below=1)
    lambda_r: float = parameter(
        0.5, "Weight of links within a side against links across; 1 is SiRegu.", above=0, at_most=1
    )

    def settings(self) -> Settings:
        beta = (1 - self.lambda_r) / self.lambda_r
        method = engines.cohits.Regularization(self.mu_alpha, beta)
        return engines.cohits.Settings(self.language, self.max_nodes, method)
