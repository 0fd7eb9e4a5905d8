"""Lin's thesis surveys these measures. They are offered for comparison, not for production."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from graphsim import engines
from graphsim.arguments.parameters import parameter
from graphsim.measures.base import DIRECTED, Measure
from graphsim.measures.simrank import THESIS, fast_threshold

if TYPE_CHECKING:
    from graphsim.engines.plan import Plan
    from graphsim.graph.graph import View


class Baseline(Measure):
    source = f"{THESIS}, Section 2.2"
    directions = ("both",)
    is_baseline = True


class AmongNearby(Baseline):
    radius: int = parameter(2, "Rank the nodes up to so many links away.", at_least=1, at_most=20)


class InVicinity(AmongNearby):
    max_nodes: int = parameter(
        100, "The vicinity keeps so many of these, nearest first.", at_least=2, at_most=5000
    )


class RootedPageRank(Baseline):
    """The share of its time that a walk which keeps returning to one node spends at the other.

    >>> clicks = [[1, 1, 0], [0, 1, 1]]
    >>> print(RootedPageRank(restart=0.5).top_k(clicks)[0, 1].round(3))
    0.048
    """

    name = "rooted-pagerank"

    restart: float = parameter(0.15, "The chance to return at each step.", at_least=0.001, below=1)
    threshold: float = fast_threshold(2e-5)

    def plans(self, view: View) -> list[Plan]:
        damping = 1 - self.restart
        return engines.paths.diffusion_plans(view, damping, self.threshold, symmetric=False)


class CommuteTime(AmongNearby):
    """One over the expected steps of a random walk from one node to the other and back.

    1 ÷ (H(a, b) + H(b, a)), for the hitting times H.

    >>> clicks = [[1, 1, 0], [0, 1, 1]]
    >>> print(CommuteTime().top_k(clicks)[0, 1])
    0.0625
    """

    name = "commute-time"
    source = f"{THESIS}, Eq. 2.14 and 2.15"

    normalized: bool = parameter(False, "Weigh each way by the stationary chance of its end.")

    def plans(self, view: View) -> list[Plan]:
        return [engines.nearby.commute_plan(view, self.radius, self.normalized)]


class MaxFlow(InVicinity):
    """The number of paths between two nodes that share no edge, within the first one's vicinity.

    >>> clicks = [[1, 1, 1], [0, 1, 1]]
    >>> print(MaxFlow().top_k(clicks)[0, 1])
    2.0
    """

    name = "max-flow"

    def plans(self, view: View) -> list[Plan]:
        return [engines.nearby.flow_plan(view, self.radius, self.max_nodes)]


class Companion(InVicinity):
    """A paper's authority by HITS, among the citations in the other's vicinity.

    The authorities of a vicinity are scaled to length 1.

    >>> cites = [[0, 0, 0], [0, 0, 0], [1, 1, 0]]
    >>> print(Companion().top_k(cites)[0, 1].round(3))
    0.707
    """

    name = "companion"
    source = f"{THESIS}, Section 2.2, after Dean and Henzinger"
    kinds = DIRECTED

    iterations: int = parameter(20, "Rounds of HITS.", at_least=1, at_most=10_000)

    def plans(self, view: View) -> list[Plan]:
        return [engines.nearby.authority_plan(view, self.radius, self.max_nodes, self.iterations)]


class PreferentialAttachment(AmongNearby):
    """The product of the two nodes' numbers of neighbours.

    >>> clicks = [[1, 1, 1], [0, 1, 1]]
    >>> print(PreferentialAttachment().top_k(clicks)[0, 1])
    6.0
    """

    name = "preferential-attachment"
    source = f"{THESIS}, Eq. 2.20"

    def plans(self, view: View) -> list[Plan]:
        return [engines.nearby.degree_product_plan(view, self.radius)]


class Minkowski(AmongNearby):
    """1 / (1 + the distance between the two nodes' rows of edges).

    The distance is (Σ |a − b|^p)^(1/p), or Chebyshev's, which is the largest difference.

    >>> clicks = [[3, 1, 0], [0, 1, 4]]
    >>> print(Minkowski(weighted=True).top_k(clicks)[0, 1].round(3))
    0.167
    """

    name = "minkowski"
    source = f"{THESIS}, Eq. 2.1 and 2.2"

    p: float = parameter(2.0, "1 is Manhattan's distance, and 2 Euclid's.", at_least=1, at_most=10)
    chebyshev: bool = parameter(False, "Take the limit of an infinite p.")
    weighted: bool = parameter(False, "Use the weights, not 1 for every edge.")

    def plans(self, view: View) -> list[Plan]:
        rows = view.weights if self.weighted else view.links
        power = math.inf if self.chebyshev else self.p
        return [engines.nearby.distance_plan(view, self.radius, rows, power)]
