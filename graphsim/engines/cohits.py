"""This engine builds the language model and the plan for Co-HITS and CoRegu."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from graphsim.engines import prices
from graphsim.engines.plan import Plan, Scorer
from graphsim.engines.vectors import VectorIndex
from graphsim.graph.graph import View
from graphsim.graph.matrices import (
    Array,
    Matrix,
    from_rows,
    inverse,
    row_shares,
    scaled,
    with_values,
)
from graphsim.graph.top_k import TopK
from graphsim.kernels import cohits
from graphsim.kernels.base import Rows, heaviest_first
from graphsim.kernels.cohits import Propagation as Propagation
from graphsim.kernels.cohits import Regularization as Regularization
from graphsim.text.words import Language

SEEDS = 10


@dataclass(frozen=True)
class Settings:
    language: str
    max_nodes: int
    method: Propagation | Regularization


@dataclass(frozen=True)
class _Ranker:
    """As a scorer, it ranks for the queries' own texts."""

    model: cohits.Model
    method: Propagation | Regularization
    likeliest_queries: VectorIndex
    likeliest_documents: VectorIndex

    def __call__(self, lists: TopK) -> None:
        self.rank(self.model, self.method, lists.sources, lists)

    def rank(
        self, model: cohits.Model, method: Propagation | Regularization, texts: Array, lists: TopK
    ) -> None:
        """Fill a list for some rows of `model.texts`. Its source is the text's own node, or -1."""
        seeds = self._seeds(model.texts, texts, lists.sources)
        if isinstance(method, Propagation):
            cohits.propagated(model, method, texts, seeds, lists.targets, lists.scores)
        else:
            cohits.regularized(model, method, texts, seeds, lists.targets, lists.scores)

    def _seeds(self, terms: Rows, texts: Array, own: Array) -> Array:
        """Return each text's seeds: its own node (which counts as a query), queries, documents."""
        queries = self.likeliest_queries.best(terms, texts, SEEDS)
        documents = self.likeliest_documents.best(terms, texts, SEEDS)
        is_seed = (queries.scores > 0) & (queries.targets != own[:, None])
        is_seed &= is_seed.cumsum(axis=1) + (own[:, None] >= 0) <= SEEDS
        of_queries = np.where(is_seed, queries.targets, -1)
        of_documents = np.where(documents.scores > 0, documents.targets + self.model.queries, -1)
        return np.hstack([own[:, None], of_queries, of_documents], dtype=np.int32)


class TextRanker:
    """It is the answerer of both methods. `term_shares` corrects p(term) on a part of a log."""

    def __init__(
        self, view: View, settings: Settings, term_shares: Mapping[str, float] | None = None
    ) -> None:
        counts, self._columns = term_counts(view.keys, settings.language)
        self._language, self._nodes = Language(settings.language), sum(view.links.shape)
        correction = np.ones(len(self._columns))
        seen = counts.sum(axis=0) / max(counts.sum(), 1)
        for term, share in (term_shares or {}).items():
            if share and term in self._columns:
                correction[self._columns[term]] = share / seen[self._columns[term]]
        self._ranker = _ranker(view, settings, counts, correction)

    def __call__(self, texts: list[str], lists: TopK, settings: Settings) -> None:
        columns = self._columns
        terms = [
            Counter(columns[term] for term in self._language.terms(text) if term in columns)
            for text in texts
        ]
        model = self._ranker.model._replace(
            texts=Rows.of(from_rows(terms, len(columns))),
            max_nodes=min(settings.max_nodes, self._nodes),
        )
        self._ranker.rank(model, settings.method, np.arange(len(texts), dtype=np.int32), lists)


def cohits_plan(view: View, settings: Settings) -> Plan:
    def prepare() -> Scorer:
        counts, _ = term_counts(view.keys, settings.language)
        return _ranker(view, settings, counts)

    nodes = min(settings.max_nodes, sum(view.links.shape))
    propagates = isinstance(settings.method, Propagation)
    price = prices.PROPAGATION_SECONDS if propagates else prices.REGULARIZATION_SECONDS
    seconds = price * view.size * nodes
    memory = prices.COHITS_EDGE_BYTES * view.links.nnz + prices.COHITS_QUERY_BYTES * view.size
    return Plan("exact", memory, seconds, prepare, "Lower --max-nodes")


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
    """Return log(½ p(t|d) + ½ p(t)) less log(½ p(t)), a part that all documents share."""
    counts.sort_indices()
    background = counts.sum(axis=0) / max(counts.sum(), 1) * correction
    ratio = scaled(row_shares(counts), columns=inverse(background))
    return with_values(ratio, np.log1p(ratio.data))


def _ranker(
    view: View, settings: Settings, counts: Matrix, correction: Array | float = 1.0
) -> _Ranker:
    both_ways = [[None, view.weights], [view.opposite.weights, None]]
    clicks = heaviest_first(Rows.of(sparse.block_array(both_ways, format="csr")))
    sides = [_log_likelihoods(side, correction) for side in (counts, view.opposite.links @ counts)]
    model = cohits.Model(
        queries=view.size,
        clicks=clicks,
        texts=Rows.of(counts),
        terms=Rows.of(sparse.vstack(sides, format="csr")),
        max_nodes=min(settings.max_nodes, sum(view.links.shape)),
    )
    return _Ranker(model, settings.method, *(VectorIndex.of(side, None) for side in sides))
