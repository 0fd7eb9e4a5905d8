"""These measures sum over paths: Katz, PageSim and diffusion."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from graphsim import engines
from graphsim.arguments.parameters import parameter
from graphsim.domain.kinds import Direction
from graphsim.measures.base import DIRECTED, Measure
from graphsim.measures.simrank import THESIS, fast_threshold

if TYPE_CHECKING:
    from graphsim.engines.plan import Plan
    from graphsim.graph.graph import View
    from graphsim.graph.matrices import Matrix


class Katz(Measure):
    """The number of walks between two nodes, with longer ones counting less.

    >>> clicks = [[1, 1, 0], [0, 1, 1]]
    >>> print(Katz(beta=0.5, length=2).top_k(clicks)[0, 1].round(3))
    0.25
    """

    name = "katz"
    source = f"{THESIS}, Eq. 2.13"

    beta: float = parameter(0.05, "A walk of length l counts beta^l.", above=0, at_most=1)
    length: int = parameter(4, "The longest walk.", at_least=1, at_most=20)

    def plans(self, view: View) -> list[Plan]:
        return [engines.paths.katz_plan(view.adjacency(), view.size, self.beta, self.length)]


class PageSim(Measure):
    """Each paper sends its PageRank along its citations; compare what two papers received.

    The score is Σ min ÷ Σ max over the papers that sent something.

    >>> cites = [[0, 0, 0], [0, 0, 0], [1, 1, 0]]
    >>> print(PageSim(basic=True).top_k(cites)[0, 1].round(3))
    1.0
    """

    name = "pagesim"
    source = f"{THESIS}, Chapter 4"
    kinds = DIRECTED
    directions: ClassVar[tuple[Direction, ...]] = ("in", "out", "both")

    decay: float = parameter(0.5, "Share of a feature that survives a hop.", above=0, at_most=1)
    radius: int = parameter(3, "Hops that a feature travels.", at_least=1, at_most=20)
    basic: bool = parameter(False, "Leave a paper's own feature out.")

    def _channels(self, view: View) -> list[tuple[Matrix, float]]:
        return [(view.links.T.tocsr(), self.decay)]

    def plans(self, view: View) -> list[Plan]:
        citations, channels = view.along("out").links, self._channels(view)
        return [engines.pagesim.pagesim_plan(citations, channels, self.radius, not self.basic)]


class ExtendedPageSim(PageSim):
    """PageSim along the citations plus PageSim against them; from 0 to 2.

    >>> cites = [[0, 0, 0], [0, 0, 0], [1, 1, 0]]
    >>> print(ExtendedPageSim().top_k(cites)[0, 1].round(3))
    0.109
    """

    name = "extended-pagesim"
    source = f"{THESIS}, Section 5.2.5"
    directions = ("both",)

    decay: float = parameter(
        0.7, "Decay along the citations; against them it is 1 - decay.", above=0, below=1
    )

    def _channels(self, view: View) -> list[tuple[Matrix, float]]:
        return [(view.along("out").links, self.decay), (view.along("in").links, 1 - self.decay)]


class Diffusion(Measure):
    """How much of what spreads from one node over the undirected graph reaches the other.

    The entries of (I − α D^−½ U D^−½)⁻¹ for the undirected graph U with degrees D.

    >>> clicks = [[1, 1, 0], [0, 1, 1]]
    >>> print(Diffusion().top_k(clicks)[0, 1].round(3))
    1.791
    """

    name = "diffusion"
    source = "graphsim's own choice of the normalised graph kernel"
    directions = ("both",)

    alpha: float = parameter(0.9, "Share that spreads on at each step.", above=0, below=1)
    threshold: float = fast_threshold(2e-4)

    def plans(self, view: View) -> list[Plan]:
        return engines.paths.diffusion_plans(view, self.alpha, self.threshold, symmetric=True)
