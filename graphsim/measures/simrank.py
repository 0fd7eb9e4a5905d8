"""These are the SimRank family, and the Pearson baseline that SimRank++ was compared with."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Literal

from graphsim import engines
from graphsim.arguments.parameters import parameter
from graphsim.domain.kinds import Kind
from graphsim.errors import UsageError
from graphsim.measures.base import DIRECTED, Measure

if TYPE_CHECKING:
    from graphsim.engines.pairs import LinearStep
    from graphsim.engines.plan import Plan
    from graphsim.graph.graph import View
    from graphsim.graph.matrices import Array, Matrix

SIMRANK_PLUS_PLUS = "Antonellis, Garcia-Molina and Chang, Simrank++"
THESIS = "Lin, Link-based Similarity Measurement Techniques and Applications"


def fast_threshold(default: float) -> float:
    help_text = "Fast engine: lower looks further, for more accuracy."
    return parameter(default, help_text, at_least=1e-9, at_most=0.1)


class PairIteration(Measure):
    keep: int = parameter(
        100, "Scores kept per node and round where the fast engine prunes rows.", at_least=1
    )


class DecayingIteration(PairIteration):
    decay: float = parameter(0.8, "Share of similarity that survives a step.", above=0, below=1)
    iterations: int | None = parameter(
        None, "Stop at exactly this round instead of converging.", at_least=1, at_most=10_000
    )

    def _iteration_plans(self, own: LinearStep, other: LinearStep, decay: float) -> list[Plan]:
        rounds = self.iterations or engines.dense.rounds_to_converge(decay)
        return engines.pairs.pair_plans(
            own, other, rounds=rounds, converge=not self.iterations, keep=self.keep
        )


class SimRank(DecayingIteration):
    """Two nodes are similar when their neighbours are.

    s(a, b) is the decay times the mean of s over all pairs of their neighbours; s(a, a) = 1.

    >>> clicks = [[1, 1], [1, 1]]
    >>> print(SimRank(decay=0.8, iterations=2).top_k(clicks)[0, 1].round(3))
    0.56
    """

    name = "simrank"
    source = f"{SIMRANK_PLUS_PLUS}, Eq. 4.1 and 4.2, after Jeh and Widom"

    other_decay: float | None = parameter(
        None, "Decay on the side that is not compared, if it differs.", above=0, below=1
    )
    threshold: float = fast_threshold(3e-4)

    def _steps(self, view: View, decay: float) -> Matrix:
        return engines.steps.uniform_steps(view, decay)

    def evidence_table(self) -> Array:
        return engines.steps.NO_EVIDENCE

    def walk_steps(self, view: View) -> Matrix:
        return self._steps(view, self.decay)

    def _both_steps(self, view: View) -> tuple[Matrix, Matrix]:
        own = self.walk_steps(view)
        if view.two_sided:
            return own, self._steps(view.opposite, self.other_decay or self.decay)
        if self.other_decay:
            raise UsageError("--other-decay needs a graph with two sides. Use --decay alone.")
        return own, own

    @property
    def _slowest_decay(self) -> float:
        return max(self.decay, self.other_decay or 0)

    def plans(self, view: View) -> list[Plan]:
        own, other = self._both_steps(view)
        evidence = self.evidence_table()
        exact = engines.dense.dense_plan(
            own,
            other if view.two_sided else None,
            view.links,
            evidence,
            self._slowest_decay,
            self.iterations,
        )
        if not self.iterations:
            return [exact, engines.walk.walk_plan(own, other, evidence, self.threshold)]
        # Walks know only the limit, so a given round is reached with pruned rows.
        step = engines.pairs.LinearStep
        pruned = engines.pairs.pair_plans(
            step((own,)),
            step((other,)),
            rounds=self.iterations,
            converge=False,
            keep=self.keep,
            last=step((own,), evidence),
        )
        return [exact, *pruned]


class EvidenceSimRank(SimRank):
    """SimRank times evidence, which grows with the number of shared neighbours.

    >>> clicks = [[1, 1], [1, 1]]
    >>> print(EvidenceSimRank(iterations=2).top_k(clicks)[0, 1].round(3))
    0.42
    """

    name = "evidence-simrank"
    source = f"{SIMRANK_PLUS_PLUS}, Section 7"

    evidence: Literal["geometric", "exponential"] = parameter(
        "geometric", "For n shared neighbours, 1 - 2^-n or 1 - e^-n."
    )
    evidence_floor: float = parameter(
        0.25, "Evidence with no shared neighbour. 0 is the printed formula.", at_least=0, at_most=1
    )

    def evidence_table(self) -> Array:
        base = 2 if self.evidence == "geometric" else math.e
        return engines.steps.evidence_table(base, self.evidence_floor)


class SimRankPlusPlus(EvidenceSimRank):
    """SimRank with evidence, on steps weighed by click rate and by how evenly rates are spread.

    A step weighs its normalised rate times e^(−variance of the rates at its target).

    >>> clicks = [[3, 1, 0], [0, 1, 1]]
    >>> print(SimRankPlusPlus().top_k(clicks)[0, 1].round(3))
    0.182
    """

    name = "simrank++"
    source = f"{SIMRANK_PLUS_PLUS}, Section 8.2"
    uses_rates = True

    evidence_mode: Literal["final", "recursive"] = parameter(
        "final", "Multiply by evidence once at the end, or inside every round."
    )

    def _steps(self, view: View, decay: float) -> Matrix:
        return engines.steps.weighted_steps(view, decay)

    def plans(self, view: View) -> list[Plan]:
        if self.evidence_mode == "final":
            return super().plans(view)
        own, other = (
            engines.pairs.LinearStep((steps,), self.evidence_table())
            for steps in self._both_steps(view)
        )
        return self._iteration_plans(own, other if view.two_sided else own, self._slowest_decay)


class ExtendedSimRank(DecayingIteration):
    """SimRank that pools pairs of citing papers and pairs of cited papers.

    >>> cites = [[0, 0, 1], [0, 0, 1], [0, 0, 0]]
    >>> print(ExtendedSimRank().top_k(cites)[0, 1].round(3))
    0.8
    """

    name = "extended-simrank"
    source = f"{THESIS}, Section 5.2.4"
    kinds = DIRECTED
    directions = ("both",)

    def plans(self, view: View) -> list[Plan]:
        citing, cited = view.along("in").links, view.along("out").links
        root = math.sqrt(self.decay)
        step = engines.pairs.LinearStep(
            (citing * root, cited * root), sizes=(citing.sum(axis=1), cited.sum(axis=1))
        )
        return self._iteration_plans(step, step, self.decay)


class Pearson(Measure):
    """Correlation of two nodes' click rates over their shared neighbours.

    >>> clicks = [[5, 3, 1], [4, 1, 1]]
    >>> print(Pearson().top_k(clicks)[0, 1].round(3))
    0.866
    """

    name = "pearson"
    source = f"{SIMRANK_PLUS_PLUS}, Section 9.1"
    kinds = frozenset(Kind) - DIRECTED  # citations carry no weights to correlate
    uses_rates = needs_shared_neighbor = True

    def plans(self, view: View) -> list[Plan]:
        return [engines.overlap.correlation_plan(view.rates)]
