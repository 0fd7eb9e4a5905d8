"""Each measure is a frozen dataclass of its parameters, with `top_k` for SciPy matrices.

In their examples, rows link to columns, and [0, 1] is the score of node 1 in node 0's list.
A and B are two nodes' sets of neighbours.
"""

from typing import Any

from graphsim.errors import UsageError, did_you_mean
from graphsim.measures.base import REGISTRY, Measure
from graphsim.measures.baselines import (
    CommuteTime,
    Companion,
    MaxFlow,
    Minkowski,
    PreferentialAttachment,
    RootedPageRank,
)
from graphsim.measures.cohits import CoHITS, CoRegu
from graphsim.measures.counting import (
    ECBC,
    AdamicAdar,
    Cocitation,
    CommonNeighbors,
    ConditionalProbability,
    Cosine,
    Coupling,
    Dice,
    Jaccard,
    Overlap,
    Tversky,
)
from graphsim.measures.matchsim import MatchSim
from graphsim.measures.paths import Diffusion, ExtendedPageSim, Katz, PageSim
from graphsim.measures.recommenders import EASE, SLIM, RP3Beta
from graphsim.measures.simrank import (
    EvidenceSimRank,
    ExtendedSimRank,
    Pearson,
    SimRank,
    SimRankPlusPlus,
)
from graphsim.measures.wording import Boosts, Intent, TextAndLinks, TextDiffusion

__all__ = [
    "EASE", "ECBC", "SLIM", "AdamicAdar", "Boosts", "CoHITS", "CoRegu", "Cocitation",
    "CommonNeighbors", "CommuteTime", "Companion", "ConditionalProbability", "Cosine", "Coupling",
    "Dice", "Diffusion", "EvidenceSimRank", "ExtendedPageSim", "ExtendedSimRank", "Intent",
    "Jaccard", "Katz", "MatchSim", "MaxFlow", "Measure", "Minkowski", "Overlap", "PageSim",
    "Pearson", "PreferentialAttachment", "RP3Beta", "RootedPageRank", "SimRank", "SimRankPlusPlus",
    "TextAndLinks",
    "TextDiffusion", "Tversky", "create", "names",
]  # fmt: skip


def names() -> list[str]:
    """Return the names of all measures, as `create` and the commands take them."""
    return sorted(REGISTRY)


def create(name: str, /, **parameters: Any) -> Measure:
    """Return the measure of that name, with its parameters checked.

    >>> create("katz", beta=0.1)
    Katz(beta=0.1, length=4)
    """
    if name == "gcp":
        raise UsageError(
            "gcp scores a whole basket, not pairs, so it is never stored. "
            "Use 'graphsim recommend' with --measure 'gcp'."
        )
    if name not in REGISTRY:
        raise UsageError(
            f"There is no measure {name!r}.{did_you_mean(name, REGISTRY)} "
            "'graphsim measures' lists them."
        )
    return REGISTRY[name].of(parameters, name)
