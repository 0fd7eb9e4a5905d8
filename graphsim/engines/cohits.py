"""The language model and the plan behind Co-HITS."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from graphsim.engines.overlap import build_overlap
from graphsim.engines.plan import Plan, Scorer
from graphsim.graph import Array, Matrix, TopK, View, inverse, row_shares, scaled, with_values
from graphsim.kernels import cohits
from graphsim.kernels.base import Rows, sort_rows
from graphsim.text import Language


@dataclass(frozen=True)
class Settings:
    language: str
    max_nodes: int
    regularized: bool
    first: float
    second: float


def cohits_plan(view: View, settings: Settings) -> Plan:
    def prepare() -> Scorer:
        counts, _ = term_counts(view.keys, settings.language)
        return partial(_score, _model(view, settings, counts, counts))

    nodes = min(settings.max_nodes, sum(view.links.shape))
    seconds = view.size * nodes * (8e-7 if settings.regularized else 2.5e-7)
    memory = 250 * view.links.nnz + 100 * view.size
    return Plan("exact", memory, seconds, prepare, "Lower --max-nodes")


def rank_for_text(
    view: View, settings: Settings, text: str, k: int, term_shares: Mapping[str, float]
) -> TopK:
    """One list for any text. `term_shares` corrects p(term) where `view` is part of a log."""
    counts, vocabulary = term_counts([*view.keys, text], settings.language)
    documents = counts[:-1]
    correction = np.ones(len(vocabulary))
    seen = documents.sum(axis=0) / documents.sum()
    for term, share in term_shares.items():
        if share and seen[vocabulary[term]]:
            correction[vocabulary[term]] = share / seen[vocabulary[term]]
    model = _model(view, settings, documents, counts[-1:], correction)
    own = view.keys.index_of(text)
    lists = TopK.empty(np.array([-1 if own is None else own], np.int32), k)
    cohits.top_k(model, np.zeros(1, np.int32), lists.sources, lists.targets, lists.scores)
    return lists


def _score(model: cohits.Model, lists: TopK) -> None:
    cohits.top_k(model, lists.sources, lists.sources, lists.targets, lists.scores)


def term_counts(texts: Iterable[str], language: str) -> tuple[Matrix, dict[str, int]]:
    terms = Language(language).terms
    vocabulary: defaultdict[str, int] = defaultdict(lambda: len(vocabulary))
    columns: list[int] = []
    starts = [0]
    for text in texts:
        columns.extend(vocabulary[term] for term in terms(text))
        starts.append(len(columns))
    counts = Matrix((np.ones(len(columns)), columns, starts), (len(starts) - 1, len(vocabulary)))
    counts.sum_duplicates()
    return counts, dict(vocabulary)


def _log_likelihoods(counts: Matrix, correction: Array | float) -> Matrix:
    """log(½ p(t|d) + ½ p(t)) less log(½ p(t)), which is the same for every document."""
    counts.sort_indices()
    background = counts.sum(axis=0) / max(counts.sum(), 1) * correction
    ratio = scaled(row_shares(counts), columns=inverse(background))
    return with_values(ratio, np.log1p(ratio.data))


def _model(
    view: View, settings: Settings, counts: Matrix, asked: Matrix, correction: Array | float = 1.0
) -> cohits.Model:
    both_ways = [[None, view.weights], [view.opposite.weights, None]]
    clicks = Rows.of(sparse.block_array(both_ways, format="csr"))
    sort_rows(clicks, -clicks.value, 1)
    query_text, result_text = (
        build_overlap(asked, _log_likelihoods(side, correction))
        for side in (counts, view.opposite.links @ counts)
    )
    return cohits.Model(
        view.size,
        clicks,
        query_text,
        result_text,
        min(settings.max_nodes, sum(view.links.shape)),
        settings.regularized,
        float(settings.first),
        float(settings.second),
    )
