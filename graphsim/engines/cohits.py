"""This engine builds the language model and the plan for Co-HITS and CoRegu."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from graphsim.engines import prices
from graphsim.engines.overlap import build_overlap
from graphsim.engines.plan import Plan, Scorer, kernel_scorer, score_block
from graphsim.graph.graph import View
from graphsim.graph.matrices import Array, Matrix, inverse, row_shares, scaled, with_values
from graphsim.graph.top_k import TopK
from graphsim.kernels import cohits, overlap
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
    """This scorer numbers texts after the nodes, so that no search skips a node as its source."""

    model: cohits.Model
    method: Propagation | Regularization
    likeliest_queries: Scorer
    likeliest_documents: Scorer

    def __call__(self, lists: TopK) -> None:
        self.rank(lists.sources, lists)

    def rank(self, texts: Array, lists: TopK) -> None:
        """Fill a list for each text. The list's source is the text's own node, or -1."""
        asked = texts + np.int32(len(self.model.clicks.start) - 1)
        arguments = asked, self._seeds(asked, lists.sources), lists.targets, lists.scores
        if isinstance(self.method, Propagation):
            cohits.propagated(self.model, self.method, *arguments)
        else:
            cohits.regularized(self.model, self.method, *arguments)

    def _seeds(self, asked: Array, own: Array) -> Array:
        """Return each text's seeds: its own node (which counts as a query), queries, documents."""
        queries = score_block(self.likeliest_queries, SEEDS, asked)
        documents = score_block(self.likeliest_documents, SEEDS, asked)
        is_seed = (queries.scores > 0) & (queries.targets != own[:, None])
        is_seed &= is_seed.cumsum(axis=1) + (own[:, None] >= 0) <= SEEDS
        of_queries = np.where(is_seed, queries.targets, -1)
        of_documents = np.where(documents.scores > 0, documents.targets + self.model.queries, -1)
        return np.hstack([own[:, None], of_queries, of_documents], dtype=np.int32)


def cohits_plan(view: View, settings: Settings) -> Plan:
    def prepare() -> Scorer:
        counts, _ = term_counts(view.keys, settings.language)
        return _ranker(view, settings, counts, counts)

    nodes = min(settings.max_nodes, sum(view.links.shape))
    propagates = isinstance(settings.method, Propagation)
    price = prices.PROPAGATION_SECONDS if propagates else prices.REGULARIZATION_SECONDS
    seconds = price * view.size * nodes
    memory = prices.COHITS_EDGE_BYTES * view.links.nnz + prices.COHITS_QUERY_BYTES * view.size
    return Plan("exact", memory, seconds, prepare, "Lower --max-nodes")


def rank_for_text(
    view: View, settings: Settings, text: str, k: int, term_shares: Mapping[str, float]
) -> TopK:
    """Rank queries for any text. `term_shares` corrects p(term) if `view` is part of a log."""
    counts, vocabulary = term_counts([*view.keys, text], settings.language)
    documents = counts[:-1]
    correction = np.ones(len(vocabulary))
    seen = documents.sum(axis=0) / documents.sum()
    for term, share in term_shares.items():
        if share and seen[vocabulary[term]]:
            correction[vocabulary[term]] = share / seen[vocabulary[term]]
    ranker = _ranker(view, settings, documents, counts[-1:], correction)
    own = view.keys.index_of(text)
    lists = TopK.empty(np.array([-1 if own is None else own], np.int32), k)
    ranker.rank(np.zeros(1, np.int32), lists)
    return lists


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
    view: View, settings: Settings, counts: Matrix, asked: Matrix, correction: Array | float = 1.0
) -> _Ranker:
    both_ways = [[None, view.weights], [view.opposite.weights, None]]
    clicks = heaviest_first(Rows.of(sparse.block_array(both_ways, format="csr")))
    nodes = sum(view.links.shape)
    asked = Matrix(sparse.vstack([Matrix((nodes, asked.shape[1])), asked], format="csr"))
    sides = [_log_likelihoods(side, correction) for side in (counts, view.opposite.links @ counts)]
    model = cohits.Model(
        queries=view.size,
        clicks=clicks,
        texts=Rows.of(asked),
        terms=Rows.of(sparse.vstack(sides, format="csr")),
        max_nodes=min(settings.max_nodes, nodes),
    )
    searches = (kernel_scorer(overlap.top_k, build_overlap(asked, side)) for side in sides)
    return _Ranker(model, settings.method, *searches)
