"""This engine spreads text vectors along the links, and ranks nodes by their cosine."""

import logging
from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl
from scipy import sparse

from graphsim.engines import prices
from graphsim.engines.plan import Plan, Scorer
from graphsim.engines.steps import unit_rows
from graphsim.engines.terms import TermSpace
from graphsim.engines.vectors import mixed, nearest_scorer
from graphsim.graph.graph import View
from graphsim.graph.matrices import Matrix, scaled, with_values, without_zeros
from graphsim.runtime import progress

log = logging.getLogger(__name__)

_SURROUNDING_NODES, _SURROUNDINGS_WEIGHT = 20, 2


@dataclass(frozen=True)
class Settings:
    spread: float
    hops: int
    terms: int
    candidates: int


def text_diffusion_plans(view: View, settings: Settings) -> list[Plan]:
    memory = prices.TERM_BYTES * settings.terms * sum(view.links.shape)
    mixed_terms = settings.hops * settings.terms * (view.links.nnz + view.size)
    mixing = prices.MIXED_TERM_SECONDS * mixed_terms
    exact = mixing + prices.TEXT_PAIR_SECONDS * view.listed_count**2
    fast = mixing + prices.CANDIDATE_SECONDS * settings.candidates * view.listed_count
    prepare = partial(_scorer, view, settings)
    return [
        Plan("exact", memory, exact, partial(prepare, None), "Lower --terms"),
        Plan("fast", memory, fast, partial(prepare, settings.candidates), "Lower --terms"),
    ]


def _scorer(view: View, settings: Settings, candidates: int | None) -> Scorer:
    vectors = _diffused(view, settings)
    if view.name == "queries":
        clicks = view.weights.sum(axis=1)
        damped = scaled(vectors, clicks / (clicks + 1))
        return nearest_scorer(
            vectors, damped if clicks.all() else without_zeros(damped), candidates
        )
    hints = _surroundings(view, settings.spread) if candidates and not view.two_sided else None
    if view.listed is not None:  # or papers without a record would take up the candidates
        vectors = without_zeros(scaled(vectors, view.listed))
        hints = None if hints is None else without_zeros(scaled(hints, view.listed))
    return nearest_scorer(vectors, vectors, candidates, hints)


def _surroundings(view: View, spread: float) -> Matrix:
    """Describe each paper by those nearby, since common words alone match too many candidates."""
    around = unit_rows(Matrix(view.links + sparse.eye_array(view.size)))
    return mixed(around, around, around, spread, _SURROUNDING_NODES) * _SURROUNDINGS_WEIGHT


def _diffused(view: View, settings: Settings) -> Matrix:
    sides = [view, view.opposite] if view.two_sided else [view]
    terms = TermSpace.of(_texts(sides)).vectors
    own = [terms[: view.size], terms[view.size :]] if view.two_sided else [terms]
    # Hops alternate between the sides, and the last one ends on the compared side.
    vectors = own[settings.hops % len(sides)]
    with progress.step("Spreading texts", settings.hops) as advance:
        for hops_left in reversed(range(settings.hops)):
            at = hops_left % len(sides)
            links = with_values(sides[at].weights, np.log1p(sides[at].weights.data))
            vectors = mixed(links, vectors, own[at], settings.spread, settings.terms)
            advance(1)
    return vectors


def _texts(sides: list[View]) -> pl.Series:
    texts = pl.concat(side.texts for side in sides)
    if (texts != "").any():
        return texts
    log.warning("No node has a title or text, so keys stand in; 'graphsim load titles' adds them")
    # A user's key is only an id, while an item's is often its name.
    return pl.concat(side.texts if side.name == "users" else side.keys for side in sides)
