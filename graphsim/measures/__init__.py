"""The measures. Each is a frozen dataclass of its parameters, with `top_k` for SciPy matrices."""

from typing import Any

from graphsim.errors import UsageError, did_you_mean
from graphsim.measures.base import REGISTRY, Measure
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
from graphsim.measures.recommenders import EASE, RP3Beta
from graphsim.measures.simrank import (
    EvidenceSimRank,
    ExtendedSimRank,
    Pearson,
    SimRank,
    SimRankPlusPlus,
)
from graphsim.measures.wording import Intent, TextDiffusion

__all__ = [
    "EASE", "ECBC", "AdamicAdar", "CoHITS", "CoRegu", "Cocitation", "CommonNeighbors",
    "ConditionalProbability", "Cosine", "Coupling", "Dice", "Diffusion", "EvidenceSimRank",
    "ExtendedPageSim", "ExtendedSimRank", "Intent", "Jaccard", "Katz", "MatchSim", "Measure",
    "Overlap", "PageSim", "Pearson", "RP3Beta", "SimRank", "SimRankPlusPlus", "TextDiffusion",
    "Tversky", "create", "names",
]  # fmt: skip


def names() -> list[str]:
    return sorted(REGISTRY)


def create(name: str, /, **parameters: Any) -> Measure:
    """The measure of that name, with its parameters checked."""
    if name == "gcp":
        raise UsageError(
            "gcp scores a whole basket, not pairs, so it is never stored. "
            "Use: graphsim recommend --measure gcp"
        )
    if name not in REGISTRY:
        raise UsageError(
            f"There is no measure {name!r}.{did_you_mean(name, REGISTRY)} "
            "'graphsim measures' lists them."
        )
    return REGISTRY[name].of(parameters, name)
