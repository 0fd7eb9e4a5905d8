"""graphsim's own measures join what nodes say with how they are linked."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from graphsim import engines
from graphsim.arguments.parameters import parameter
from graphsim.domain.kinds import Kind
from graphsim.domain.shape import BOOSTS, REWRITES
from graphsim.measures.base import DIRECTED, FittedMeasure, Measure
from graphsim.measures.simrank import SimRankPlusPlus

if TYPE_CHECKING:
    from graphsim.engines.boosts import BoostEstimator
    from graphsim.engines.intent import IntentEstimator
    from graphsim.engines.plan import Plan
    from graphsim.graph.graph import View


class Intent(FittedMeasure):
    """Query rewrites to ship: the estimated chance that b's results satisfy whoever typed a.

    A small model is fitted on the log itself, by hiding some clicks. A list holds up to five
    rewrites, and none where none is good. No rewrite is a fragment, a misspelling or a query
    that was clicked once. Titles from 'graphsim load titles' keep more wrong rewrites out.

    >>> clicks = [[4, 1], [30, 5]]
    >>> print(Intent().top_k(clicks, texts=["sneaker", "sneakers"])[0, 1].round(3))
    0.988
    """

    name = "intent"
    source = "graphsim's own"
    kinds = frozenset({Kind.CLICKS})
    shape = REWRITES
    usual_top_k = 5
    scores_unlinked = uses_titles = counts_people = screens_personal_text = True
    rules_version = 3

    confidence: float = parameter(0.5, "Keep rewrites above this chance.", at_least=0, below=1)
    seed: int = parameter(0, "Seed for the random clicks that the fit holds out.", at_least=0)

    def estimator(self, view: View) -> IntentEstimator:
        return engines.intent.IntentEstimator(view, self.confidence, self.seed)

    def plans(self, view: View) -> list[Plan]:
        by_simrank = SimRankPlusPlus().plans(view.without_rates())
        return engines.intent.intent_plans(view, by_simrank, self.confidence, self.seed)

    def index_key(self) -> tuple[object, ...]:
        return self.name, self.seed

    def answer_settings(self) -> dict[str, Any]:
        return {"confidence": self.confidence}


class Boosts(FittedMeasure):
    """Each query's best results, for a search engine to put on top.

    It ranks by the query's own clicks, the clicks of queries with like wording, and the titles
    from 'graphsim load titles'. So a rare or unseen query gets a list too.

    >>> clicks = [[1, 9], [0, 0]]
    >>> print(Boosts().top_k(clicks, texts=["sneakers", "sneaker"])[1, 1].round(3))
    0.169
    """

    name = "boosts"
    source = "graphsim's own"
    kinds = frozenset({Kind.CLICKS})
    shape = BOOSTS
    scores_unlinked = uses_titles = counts_people = True

    def estimator(self, view: View) -> BoostEstimator:
        return engines.boosts.BoostEstimator(view)

    def plans(self, view: View) -> list[Plan]:
        return engines.boosts.boost_plans(view)


class TextDiffusion(Measure):
    """The cosine of text vectors that were spread along the links; one link or none will do.

    The texts are the queries, and the titles and texts from 'graphsim load titles'.

    >>> clicks = [[2, 0], [0, 3]]
    >>> print(TextDiffusion().top_k(clicks, texts=["red shoes", "shoes"])[0, 1].round(3))
    0.493
    """

    name = "text-diffusion"
    source = "graphsim's own; on clicks after Jiang et al. 2016"
    directions = ("both",)
    scores_unlinked = uses_titles = True

    spread: float = parameter(
        0.7, "Weight of the neighbours against a node's own text.", at_least=0, below=1
    )
    hops: int = parameter(4, "Links that a text travels.", at_least=1, at_most=100)
    terms: int = parameter(50, "Terms that a node keeps at each hop.", at_least=1, at_most=10_000)
    candidates: int = parameter(
        200, "Fast engine: nodes scored in full for each list.", at_least=1, at_most=100_000
    )

    def plans(self, view: View) -> list[Plan]:
        diffusion = engines.text_diffusion
        settings = diffusion.Settings(self.spread, self.hops, self.terms, self.candidates)
        return diffusion.text_diffusion_plans(view, settings)


class TextAndLinks(Measure):
    """Related papers to read: shared words and shared citations, with well-cited papers first.

    (w × text cosine + (1 − w) × link cosine) × (1 + b's citations)^popularity. The link cosine
    compares the papers that each cites or is cited by, and a rarely linked one counts more.

    >>> cites = [[0, 0, 1], [0, 0, 1], [0, 0, 0]]
    >>> print(TextAndLinks().top_k(cites, texts=["moss", "ferns", ""])[0, 1].round(3))
    0.7
    """

    name = "text-and-links"
    source = "graphsim's own, with the weights of Adamic and Adar 2003"
    kinds = DIRECTED
    directions = ("both",)
    scores_unlinked = uses_titles = True

    text_weight: float = parameter(0.3, "Weight w of titles and abstracts.", at_least=0, at_most=1)
    popularity: float = parameter(
        0.3, "How much well-cited papers gain; 0 for no gain.", at_least=0, at_most=1
    )
    candidates: int = parameter(
        200, "Fast engine: nodes scored in full for each list.", at_least=1, at_most=100_000
    )

    def plans(self, view: View) -> list[Plan]:
        return engines.text_and_links.plans(
            view, self.text_weight, self.popularity, self.candidates
        )
