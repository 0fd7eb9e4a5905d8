"""These measures count shared neighbours."""

from __future__ import annotations

from typing import TYPE_CHECKING

from graphsim import engines
from graphsim.arguments.parameters import parameter
from graphsim.domain.kinds import Kind
from graphsim.measures.base import DIRECTED, Measure
from graphsim.measures.simrank import THESIS

if TYPE_CHECKING:
    from graphsim.engines.plan import Plan
    from graphsim.graph.graph import View


class Counting(Measure):
    source = f"{THESIS}, Section 2.2"
    local = needs_shared_neighbor = True


class CommonNeighbors(Counting):
    """The number of shared neighbours.

    |A ∩ B|

    >>> clicks = [[1, 1, 0], [0, 1, 1]]
    >>> print(CommonNeighbors().top_k(clicks)[0, 1].round(3))
    1.0
    """

    name = "common-neighbors"

    def plans(self, view: View) -> list[Plan]:
        return [engines.overlap.product_plan(view.links)]


class Cocitation(CommonNeighbors):
    """The number of papers that cite both.

    >>> cites = [[0, 0, 0], [0, 0, 0], [1, 1, 0]]
    >>> print(Cocitation().top_k(cites)[0, 1].round(3))
    1.0
    """

    name = "cocitation"
    kinds = DIRECTED
    directions = ("in",)


class Coupling(CommonNeighbors):
    """The number of papers that both cite.

    >>> cites = [[0, 0, 1], [0, 0, 1], [0, 0, 0]]
    >>> print(Coupling().top_k(cites)[0, 1].round(3))
    1.0
    """

    name = "coupling"
    kinds = DIRECTED
    directions = ("out",)


class ECBC(Counting):
    """Co-citation and coupling, mixed.

    alpha × cocitation + (1 − alpha) × coupling

    >>> cites = [[0, 0, 0], [0, 0, 0], [1, 1, 0]]
    >>> print(ECBC(alpha=0.75).top_k(cites)[0, 1].round(3))
    0.75
    """

    name = "ecbc"
    source = f"{THESIS}, Section 5.2.3"
    kinds = DIRECTED
    directions = ("both",)

    alpha: float = parameter(0.5, "Weight of co-citation.", at_least=0, at_most=1)

    def plans(self, view: View) -> list[Plan]:
        citing, cited = view.along("in").links, view.along("out").links
        mixed = engines.steps.side_by_side(citing * self.alpha, cited * (1 - self.alpha))
        return [engines.overlap.product_plan(mixed, engines.steps.side_by_side(citing, cited))]


class Jaccard(Counting):
    """Shared neighbours over all neighbours of either.

    |A ∩ B| ÷ |A ∪ B|

    >>> clicks = [[1, 1, 0], [0, 1, 1]]
    >>> print(Jaccard().top_k(clicks)[0, 1].round(3))
    0.333
    """

    name = "jaccard"

    def plans(self, view: View) -> list[Plan]:
        return [engines.overlap.tversky_plan(view.links, 1, 1)]


class Dice(Counting):
    """Shared neighbours over the mean number of neighbours.

    2 |A ∩ B| ÷ (|A| + |B|)

    >>> clicks = [[1, 1, 0], [0, 1, 1]]
    >>> print(Dice().top_k(clicks)[0, 1].round(3))
    0.5
    """

    name = "dice"

    def plans(self, view: View) -> list[Plan]:
        return [engines.overlap.tversky_plan(view.links, 0.5, 0.5)]


class Tversky(Counting):
    """Shared neighbours against those that only one node has, each side with its own weight.

    |A ∩ B| ÷ (|A ∩ B| + alpha |A − B| + beta |B − A|)

    >>> clicks = [[1, 1, 0], [0, 1, 1]]
    >>> print(Tversky(alpha=1, beta=2).top_k(clicks)[0, 1].round(3))
    0.25
    """

    name = "tversky"

    alpha: float = parameter(0.5, "Weight of the source's other neighbours.", at_least=0)
    beta: float = parameter(0.5, "Weight of the target's other neighbours.", at_least=0)

    def plans(self, view: View) -> list[Plan]:
        return [engines.overlap.tversky_plan(view.links, self.alpha, self.beta)]


class Overlap(Counting):
    """Shared neighbours over the smaller number of neighbours.

    |A ∩ B| ÷ min(|A|, |B|)

    >>> clicks = [[1, 1, 0], [0, 1, 1]]
    >>> print(Overlap().top_k(clicks)[0, 1].round(3))
    0.5
    """

    name = "overlap"

    def plans(self, view: View) -> list[Plan]:
        return [engines.overlap.overlap_coefficient_plan(view.links)]


class AdamicAdar(Counting):
    """Shared neighbours, each counting 1 / log of the number of nodes that have it.

    >>> clicks = [[1, 1, 0], [0, 1, 1]]
    >>> print(AdamicAdar().top_k(clicks)[0, 1].round(3))
    1.443
    """

    name = "adamic-adar"

    def plans(self, view: View) -> list[Plan]:
        return [engines.overlap.product_plan(engines.steps.over_log_degrees(view), view.links)]


class Cosine(Counting):
    """The cosine between two nodes' rows of weights.

    >>> clicks = [[3, 1, 0], [0, 1, 1]]
    >>> print(Cosine().top_k(clicks)[0, 1].round(3))
    0.224
    """

    name = "cosine"
    source = f"{THESIS}, Eq. 6.3 and 6.8"

    weighted: bool | None = parameter(
        None, "Use the weights, or 1 for every edge. Default: binary on items, else weighted."
    )

    def plans(self, view: View) -> list[Plan]:
        if view.graph.kind is Kind.ITEM_LINKS:
            links = view.links if self.weighted is False else view.weights
            return [engines.overlap.matrix_plan(engines.steps.over_row_sums(links, 0.5, 0.5))]
        weighted = view.graph.kind is not Kind.ITEMS if self.weighted is None else self.weighted
        return [engines.overlap.cosine_plan(view, weighted)]


class ConditionalProbability(Counting):
    """P(b | a): the share of a's neighbours that b has too.

    |A ∩ B| ÷ |A|

    >>> clicks = [[1, 1, 0], [0, 1, 1]]
    >>> print(ConditionalProbability().top_k(clicks)[0, 1].round(3))
    0.5
    """

    name = "conditional-probability"
    source = f"{THESIS}, Eq. 6.2 and 6.7"

    def plans(self, view: View) -> list[Plan]:
        if view.graph.kind is Kind.ITEM_LINKS:
            return [engines.overlap.matrix_plan(engines.steps.over_row_sums(view.weights, 1, 0))]
        return [engines.overlap.tversky_plan(view.links, 1, 0)]
