"""These measures give item-to-item weights that are made to be summed over a basket."""

from __future__ import annotations

from typing import TYPE_CHECKING

from graphsim import engines
from graphsim.arguments.parameters import parameter
from graphsim.errors import TooLargeError
from graphsim.measures.base import Measure

if TYPE_CHECKING:
    from graphsim.engines.plan import Plan
    from graphsim.graph.graph import View

EASE_LIMIT = 30_000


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
                "Use rp3beta, whose memory follows the edges."
            )
        return [engines.inverse.ease_plan(view.links, self.regularization)]
