"""This module says which measure is computed, and which result is read, when none is named."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from graphsim.arguments.parameters import fields_of
from graphsim.domain.kinds import Kind
from graphsim.domain.shape import BOOSTS, REWRITES
from graphsim.errors import UsageError
from graphsim.measures.base import REGISTRY, FittedMeasure, Measure
from graphsim.measures.cohits import CoHITS, TextAndClicks
from graphsim.measures.counting import Cosine
from graphsim.measures.paths import Diffusion
from graphsim.measures.recommenders import EASE, SLIM
from graphsim.measures.simrank import SimRankPlusPlus
from graphsim.measures.wording import TextAndLinks

DEFAULTS: dict[Kind, Measure] = {
    Kind.CLICKS: SimRankPlusPlus(),
    Kind.CITATIONS: Diffusion(),
    Kind.ITEMS: EASE(),
    Kind.ITEM_LINKS: Cosine(),
}
REWRITER = next(measure for measure in REGISTRY.values() if measure.shape == REWRITES)
"""Messages recommend this measure for rewrites that are to be shipped."""
BOOSTER = next(measure for measure in REGISTRY.values() if measure.shape == BOOSTS)
RECOMMENDER = SLIM
"""Messages recommend this measure for recommendations."""
FOR_EXPORTS = f"{TextAndLinks.name} --only-titled --without-linked"
"""Messages recommend these arguments of `compute` for related papers from a literature export."""
SUGGESTING = [REWRITER, BOOSTER, *TextAndClicks.__subclasses__()]
"""`suggest` offers these measures."""
DEFAULT_SUGGESTER = CoHITS
_USUAL_SETTINGS = {one.name: one.default for one in fields_of(*SUGGESTING)}
QUICK_EASE_NODES = 10_000
_FOR_MANY_ITEMS = Cosine()


def suggesting(measure: Measure) -> Measure:
    """Return the measure if `suggest` can use it, or raise a UsageError."""
    is_fitted = isinstance(measure, FittedMeasure) and measure.shape.answers_unseen_text
    if not (is_fitted or isinstance(measure, TextAndClicks)):
        *others, last = (one.name for one in SUGGESTING)
        usable = f"{', '.join(others)} or {last}"
        raise UsageError(f"{measure.name} cannot score new text. Use {usable}.")
    return measure


def given_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Leave out those of `suggest`'s settings that have their defaults, and so suit any measure."""
    return {name: value for name, value in settings.items() if value != _USUAL_SETTINGS[name]}


def default_measure(kind: Kind, side_sizes: Iterable[int]) -> Measure:
    """Return the kind's default. ease inverts a matrix, so it gives way if both sides are large."""
    is_slow = kind is Kind.ITEMS and min(side_sizes) > QUICK_EASE_NODES
    return _FOR_MANY_ITEMS if is_slow else DEFAULTS[kind]


def default_names(kind: Kind) -> list[str]:
    """Return the names under which `compute` may have stored its default."""
    name = DEFAULTS[kind].name
    return [name, _FOR_MANY_ITEMS.name] if kind is Kind.ITEMS else [name]


def default_result(stored: Sequence[str], preferred: Sequence[str]) -> str:
    """Return the first preferred name that is stored, or else the only stored one."""
    for name in preferred:
        if name in stored:
            return name
    if len(stored) > 1:
        raise UsageError(
            f"Several results are stored. Pick one with --measure: {', '.join(stored)}."
        )
    return stored[0] if stored else preferred[0]
