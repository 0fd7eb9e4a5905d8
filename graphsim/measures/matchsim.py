"""MatchSim compares two nodes by the best matching of their neighbours."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from graphsim import engines
from graphsim.arguments.parameters import parameter
from graphsim.measures.simrank import THESIS, PairIteration

if TYPE_CHECKING:
    from graphsim.engines.plan import Plan
    from graphsim.graph.graph import View


class MatchSim(PairIteration):
    """The best one-to-one matching of two nodes' neighbours, over the longer list's length.

    >>> clicks = [[1, 1], [1, 0]]
    >>> print(MatchSim().top_k(clicks)[0, 1].round(3))
    0.5
    """

    name = "matchsim"
    source = f"{THESIS}, Chapter 3"

    iterations: int = parameter(15, "Rounds at most.", at_least=1, at_most=10_000)
    matching: Literal["exact", "approximate"] = parameter(
        "exact", "The optimal matching, or path growing, which finds at least half its weight."
    )
    max_neighbors: int | None = parameter(
        None, "Keep only this many neighbours per node, those of highest PageRank.", at_least=1
    )

    def plans(self, view: View) -> list[Plan]:
        def step(side: View) -> engines.pairs.MatchingStep:
            links = engines.steps.highest_ranked_neighbors(side, self.max_neighbors)
            return engines.pairs.MatchingStep(links, self.matching == "exact")

        own = step(view)
        other = step(view.opposite) if view.two_sided else own
        advice = "Add --max-neighbors 20 --matching approximate"
        return engines.pairs.pair_plans(
            own, other, rounds=self.iterations, converge=True, keep=self.keep, advice=advice
        )
