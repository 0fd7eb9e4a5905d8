"""These measures give item-to-item weights that are made to be summed over a basket."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Self

from graphsim import engines
from graphsim.arguments.parameters import parameter
from graphsim.errors import TooLargeError
from graphsim.measures.base import FittedMeasure, Measure

if TYPE_CHECKING:
    from graphsim.engines.plan import Plan
    from graphsim.engines.slim import SlimEstimator
    from graphsim.graph.graph import View

EASE_LIMIT = 30_000


class SLIM(FittedMeasure):
    """The best recommender here: a sparse regression that predicts each item from a few others.

    The weights are never negative. Parameters that you leave out are tuned on a held-out tenth of
    the graph, and refreshes reuse them.

    >>> chosen = [[1, 1], [1, 1], [1, 0]]
    >>> plain = {"regularization": 1, "user_damping": 0, "item_damping": 0}
    >>> print(SLIM(**plain).top_k(chosen, kind="items")[0, 1].round(3))
    0.423
    """

    name = "slim"
    source = "after Ning and Karypis 2011"
    usual_top_k = 100
    needs_shared_neighbor = True

    regularization: float | None = parameter(
        None, "The ridge penalty, lambda. Default: tuned.", at_least=1e-3, at_most=1e9
    )
    user_damping: float | None = parameter(
        None, "How much less users with many items count. Default: tuned.", at_least=0, at_most=2
    )
    item_damping: float | None = parameter(
        None, "How far popular items are held back. Default: tuned.", at_least=0, at_most=2
    )
    candidates: int | None = parameter(
        None, "How many other items each item may predict. Default: --top-k.", at_least=1
    )
    seed: int = parameter(0, "Seed of the held-out tenth.", at_least=0)

    def for_lists_of(self, length: int) -> Self:
        return replace(self, candidates=self.candidates or length)

    def estimator(self, view: View) -> SlimEstimator:
        tunable = ("regularization", "user_damping", "item_damping")
        given = {name: value for name in tunable if (value := getattr(self, name)) is not None}
        candidates = self.candidates or self.usual_top_k
        return engines.slim.SlimEstimator(view, candidates, given, self.seed)

    def plans(self, view: View) -> list[Plan]:
        return engines.slim.slim_plans(self.estimator(view))


class RP3Beta(Measure):
    """The chance of stepping from one item to a user to the other, with popular items held back.

    >>> chosen = [[1, 1], [1, 1], [1, 0]]
    >>> print(RP3Beta(beta=1).top_k(chosen, kind="items")[0, 1].round(3))
    0.167
    """

    name = "rp3beta"
    source = "Paudel, Christoffel, Newell and Bernstein 2016"
    local = needs_shared_neighbor = True

    alpha: float = parameter(1.0, "Power of each step's chance.", at_least=0, at_most=5)
    beta: float = parameter(
        0.5, "Power of the target's degree to divide by.", at_least=0, at_most=5
    )

    def plans(self, view: View) -> list[Plan]:
        steps = engines.steps.over_degrees(view, own=self.alpha, neighbor=self.alpha)
        targets = engines.steps.over_degrees(view, own=self.beta)
        return [engines.overlap.product_plan(steps, targets)]


class EASE(Measure):
    """The weights of a ridge regression that predicts each item from all the others.

    >>> chosen = [[1, 1], [1, 1], [1, 0]]
    >>> print(EASE(regularization=1).top_k(chosen, kind="items")[0, 1].round(3))
    0.5
    """

    name = "ease"
    source = "Steck 2019"

    regularization: float = parameter(400.0, "The ridge penalty, lambda.", at_least=1e-3)

    def plans(self, view: View) -> list[Plan]:
        size = min(view.links.shape)
        if size > EASE_LIMIT:
            raise TooLargeError(
                f"ease inverts a dense matrix on the graph's smaller side: {size:,} nodes would "
                f"need {8 * size**2 / 2**30:,.0f} GB, and the limit is {EASE_LIMIT:,}. "
                "Use slim, whose memory follows the edges."
            )
        return [engines.inverse.ease_plan(view.links, self.regularization)]
