"""Measures that count shared neighbours. A and B are the two nodes' sets of neighbours."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from graphsim import engines
from graphsim.kinds import Kind
from graphsim.measures.base import DIRECTED, Measure
from graphsim.measures.simrank import THESIS
from graphsim.parameters import parameter

if TYPE_CHECKING:
    from graphsim.engines.plan import Plan
    from graphsim.graph import View


@dataclass(frozen=True, kw_only=True)
class Counting(Measure):
    source = f"{THESIS}, Section 2.2"
    local = needs_shared_neighbor = True


def _tversky(view: View, alpha: float, beta: float) -> list[Plan]:
    ratio = engines.overlap.Ratio(alpha, beta, 1 - alpha - beta)
    return [engines.overlap.product_plan(view.links, ratio=ratio)]


@dataclass(frozen=True, kw_only=True)
class CommonNeighbors(Counting):
    """The number of shared neighbours."""

    name = "common-neighbors"

    def plans(self, view: View) -> list[Plan]:
        return [engines.overlap.product_plan(view.links)]


@dataclass(frozen=True, kw_only=True)
class Cocitation(CommonNeighbors):
    """The number of papers that cite both."""

    name = "cocitation"
    kinds = DIRECTED
    directions = ("in",)


@dataclass(frozen=True, kw_only=True)
class Coupling(CommonNeighbors):
    """The number of papers that both cite."""

    name = "coupling"
    kinds = DIRECTED
    directions = ("out",)


@dataclass(frozen=True, kw_only=True)
class ECBC(Counting):
    """Co-citation and coupling, mixed."""

    name = "ecbc"
    source = f"{THESIS}, Section 5.2.3"
    kinds = DIRECTED
    directions = ("both",)

    alpha: float = parameter(0.5, "Weight of co-citation.", at_least=0, at_most=1)

    def plans(self, view: View) -> list[Plan]:
        citing, cited = view.along("in").links, view.along("out").links
        mixed = engines.steps.side_by_side(citing * self.alpha, cited * (1 - self.alpha))
        return [engines.overlap.product_plan(mixed, engines.steps.side_by_side(citing, cited))]


@dataclass(frozen=True, kw_only=True)
class Jaccard(Counting):
    """Shared neighbours over all neighbours of either."""

    name = "jaccard"

    def plans(self, view: View) -> list[Plan]:
        return _tversky(view, 1, 1)


@dataclass(frozen=True, kw_only=True)
class Dice(Counting):
    """Shared neighbours over the mean number of neighbours."""

    name = "dice"

    def plans(self, view: View) -> list[Plan]:
        return _tversky(view, 0.5, 0.5)


@dataclass(frozen=True, kw_only=True)
class Tversky(Counting):
    """Shared neighbours against those that only one node has, each side with its own weight."""

    name = "tversky"

    alpha: float = parameter(0.5, "Weight of the source's other neighbours.", at_least=0)
    beta: float = parameter(0.5, "Weight of the target's other neighbours.", at_least=0)

    def plans(self, view: View) -> list[Plan]:
        return _tversky(view, self.alpha, self.beta)


@dataclass(frozen=True, kw_only=True)
class Overlap(Counting):
    """Shared neighbours over the smaller number of neighbours."""

    name = "overlap"

    def plans(self, view: View) -> list[Plan]:
        ratio = engines.overlap.Ratio(over_smaller=True)
        return [engines.overlap.product_plan(view.links, ratio=ratio)]


@dataclass(frozen=True, kw_only=True)
class AdamicAdar(Counting):
    """Shared neighbours, each counting 1 / log of the number of nodes that have it."""

    name = "adamic-adar"

    def plans(self, view: View) -> list[Plan]:
        return [engines.overlap.product_plan(engines.steps.by_rarity(view), view.links)]


@dataclass(frozen=True, kw_only=True)
class Cosine(Counting):
    """The cosine between two nodes' rows of weights."""

    name = "cosine"
    source = f"{THESIS}, Eq. 6.3 and 6.8"

    weighted: bool | None = parameter(
        None, "Use the weights, or 1 for every edge. Default: binary on items, else weighted."
    )

    def plans(self, view: View) -> list[Plan]:
        if view.graph.kind is Kind.ITEM_LINKS:
            links = view.links if self.weighted is False else view.weights
            return [engines.overlap.matrix_plan(engines.steps.by_totals(links, 0.5, 0.5))]
        weighted = view.graph.kind is not Kind.ITEMS if self.weighted is None else self.weighted
        return [engines.overlap.cosine_plan(view, weighted)]


@dataclass(frozen=True, kw_only=True)
class ConditionalProbability(Counting):
    """P(b | a): the share of a's neighbours that b has too."""

    name = "conditional-probability"
    source = f"{THESIS}, Eq. 6.2 and 6.7"

    def plans(self, view: View) -> list[Plan]:
        if view.graph.kind is Kind.ITEM_LINKS:
            return [engines.overlap.matrix_plan(engines.steps.by_totals(view.weights, 1, 0))]
        return _tversky(view, 1, 0)
