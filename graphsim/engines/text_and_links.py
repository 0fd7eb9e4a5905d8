"""This engine ranks papers by their shared words and shared neighbours, in one dot product."""

from functools import partial

import numpy as np

from graphsim.engines import prices
from graphsim.engines.plan import Plan, Scorer
from graphsim.engines.steps import side_by_side, unit_rows
from graphsim.engines.terms import TermSpace
from graphsim.engines.vectors import nearest_scorer
from graphsim.graph.graph import View
from graphsim.graph.matrices import degrees, scaled, without_zeros

_LETTERS_PER_TERM = 5


def plans(view: View, text_weight: float, popularity: float, candidates: int) -> list[Plan]:
    lengths = view.texts.str.len_bytes().to_numpy()
    terms, with_text = float(lengths.sum()) / _LETTERS_PER_TERM, np.count_nonzero(lengths)
    memory = prices.ABSTRACT_TERM_BYTES * terms + 2 * prices.OVERLAP_EDGE_BYTES * view.links.nnz
    neighbors = degrees(view.links).astype(float)
    # Two texts share about a tenth of their terms, which are mostly common words.
    exact = prices.OVERLAP_PAIR_SECONDS * (neighbors @ neighbors + terms * with_text / 10)
    terms_per_paper = (terms + view.links.nnz) / max(view.size, 1)
    fast = prices.CANDIDATE_SECONDS * candidates * view.size * max(terms_per_paper / 50, 1)
    prepare = partial(_scorer, view, text_weight, popularity)
    return [
        Plan("exact", memory, exact, partial(prepare, None)),
        Plan("fast", memory, fast, partial(prepare, candidates)),
    ]


def _scorer(view: View, text_weight: float, popularity: float, candidates: int | None) -> Scorer:
    rarity = 1 / np.log(np.maximum(degrees(view.links), 2))
    links = unit_rows(scaled(view.links, columns=np.sqrt(rarity)))
    words = TermSpace.of(view.texts).vectors
    vectors = side_by_side(words * np.sqrt(text_weight), links * np.sqrt(1 - text_weight))
    weights = (1.0 + degrees(view.along("in").links)) ** popularity
    if view.listed is not None:  # or papers without a record would take up the candidates
        weights *= view.listed
    return nearest_scorer(
        without_zeros(vectors), without_zeros(scaled(vectors, weights)), candidates
    )
