"""This engine ranks a query's documents by its clicks, its neighbours' clicks and the titles."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graphsim.engines import prices
from graphsim.engines.estimator import Answerer, Estimator, FittedModel, PairScore
from graphsim.engines.holdout import ROUNDING
from graphsim.engines.neighbors import EXACT_TEXTS, FAST_CANDIDATES, Neighbors
from graphsim.engines.plan import Plan, Scorer, in_parts
from graphsim.engines.support import needed_clicks, needed_on_document
from graphsim.engines.terms import TermSpace
from graphsim.engines.titles import TitleWords
from graphsim.engines.vectors import VectorIndex, largest_entries, pair_products
from graphsim.graph.graph import View
from graphsim.graph.matrices import (
    Array,
    Matrix,
    degrees,
    entry_rows,
    from_rows,
    per_entry,
    row_sums,
    with_values,
)
from graphsim.graph.top_k import TopK
from graphsim.kernels.base import Rows
from graphsim.summaries import Reason
from graphsim.text.words import with_noun

PRIOR = 4
"""The neighbours count for at most so many clicks, and so do the titles."""
LEAST_CLICKS = 0.25
"""A document whose evidence is worth fewer clicks is not listed."""
EXPANDING_DOCUMENTS, EXPANSION = 5, 0.5
"""The words of the likeliest documents' titles join the query's words, at this weight."""
SATURATION, LENGTH_WEIGHT = 1.2, 0.75
"""These are BM25's k1 and b."""
GOOD_MATCH = 0.7
"""A title that has this share of a query's words, weighed by their rarity, matches it well."""
FAST_TITLES = 200
_TOO_WEAK = "It is not listed: its evidence is worth less than a quarter of a click."


class Evidence(NamedTuple):
    """Every array has an entry for each pair of a query and a document."""

    rows: Array
    """This is the query's position among the queries that were asked for."""
    documents: Array
    clicks: Array
    lent_share: Array
    title_match: Array
    scale: Array
    """This is the most evidence that a document can have for this query."""

    @property
    def parts(self) -> tuple[Array, Array, Array]:
        """What the own clicks, the neighbours and the title are worth, in clicks."""
        return self.clicks, PRIOR * self.lent_share, PRIOR * self.title_match**3


class TitleSearch:
    """It scores titles by BM25, for the words of a query and of its likeliest documents."""

    def __init__(self, words: TitleWords, candidates: int | None) -> None:
        counts, lengths = words.counts, words.counts.sum(axis=1)
        titled = np.count_nonzero(lengths)
        having = np.bincount(counts.indices, minlength=counts.shape[1])
        relative = per_entry(counts, lengths) * titled / lengths.sum()
        damping = SATURATION * (1 - LENGTH_WEIGHT + LENGTH_WEIGHT * relative)
        saturated = with_values(counts, counts.data / (counts.data + damping))
        self.words, self._saturated = words, Rows.of(saturated)
        self._rarity = np.log1p((titled - having + 0.5) / (having + 0.5))
        self._index = VectorIndex.of(saturated, candidates)

    def weights(self, words: Matrix, belief: Matrix) -> Rows:
        likeliest = largest_entries(belief, EXPANDING_DOCUMENTS)
        added = likeliest @ self.words.leading
        added.sort_indices()
        added.data *= EXPANSION
        weights = words + added
        weights.data *= self._rarity[weights.indices]
        return Rows.of(weights)

    def best(self, weights: Rows, k: int) -> Matrix:
        return self._index.nearest(weights, np.arange(len(weights.start) - 1), k)

    def good_score(self, words: Matrix, count: Array) -> Array:
        """Return each query's BM25 for a good match. A word that no title has counts as rarest."""
        rarest = self._rarity.max()
        rarity = row_sums(words, self._rarity[words.indices]) + (count - degrees(words)) * rarest
        return np.asarray(np.maximum(GOOD_MATCH * rarity, rarest) / (1 + SATURATION))

    def matches(self, weights: Rows, good_score: Array, rows: Array, documents: Array) -> Array:
        """Return each pair's BM25 as a share of its row's best, or of a good score if that is more.

        Otherwise a text that no title suits would give full marks to the least bad one.
        """
        scores, best = pair_products(weights, self._saturated, rows, documents), good_score.copy()
        np.maximum.at(best, rows, scores)
        return np.asarray(scores / best[rows])


class Booster:
    def __init__(self, view: View, is_fast: bool) -> None:
        self._clicks, self._popularity = view.weights, view.weights.sum(axis=0)
        self._space = TermSpace.of(view.texts, np.flatnonzero(degrees(view.weights)))
        self._terms = Rows.of(self._space.vectors)
        self._neighbors = Neighbors(
            self._space.vectors, view.weights, FAST_CANDIDATES if is_fast else None
        )
        self._totals = self._neighbors.totals
        words = TitleWords.of(view.opposite.texts, view.texts)
        self._titles = words and TitleSearch(words, FAST_TITLES if is_fast else None)

    def __call__(self, lists: TopK) -> None:
        for part in in_parts(lists):
            self.answer(None, part)

    def answer(self, texts: list[str] | None, lists: TopK) -> None:
        found = self.evidence(lists.sources, lists.scores.shape[1], texts)
        worth = np.sum(found.parts, axis=0)
        kept = np.flatnonzero(worth >= LEAST_CLICKS)
        scores = np.round(worth[kept] / found.scale[kept], 12)
        order = np.lexsort((found.documents[kept], -scores, found.rows[kept]))
        lists.fill(found.rows[kept][order], found.documents[kept][order], scores[order])

    def evidence(
        self, queries: Array, k: int, texts: list[str] | None = None, more: Matrix | None = None
    ) -> Evidence:
        """Weigh every document that may be among the best k, and those in each row of `more`.

        `texts` replace the queries' own.
        """
        terms, at = self._terms, queries
        if texts is not None:
            terms, at = Rows.of(self._space.typed(texts)), np.arange(len(texts))
        cosines, totals = self._neighbors.cosines(terms, at, queries), self._totals[queries]
        own = self._supported_clicks(queries)
        lent = self._supported_shares(cosines, own, totals)
        found = [own, lent] if more is None else [own, lent, more]
        if titles := self._titles:
            belief = own + lent
            belief.data /= per_entry(belief, totals + 1)
            words = titles.words.queries if texts is None else titles.words.typed(texts)
            in_titles = words.in_titles[at]
            weights = titles.weights(in_titles, belief)
            rows, documents, (clicks, shares, *_) = _aligned([*found, titles.best(weights, k)])
            good_score = titles.good_score(in_titles, words.count[at])
            matches = titles.matches(weights, good_score, rows, documents)
        else:
            rows, documents, (clicks, shares, *_) = _aligned(found)
            matches = np.zeros(len(rows))
        return Evidence(rows, documents, clicks, shares, matches, totals[rows] + 2 * PRIOR)

    def _supported_clicks(self, queries: Array) -> Matrix:
        own = self._clicks[queries]
        traffic = per_entry(own, self._totals[queries])
        own.data *= own.data >= needed_on_document(traffic, self._popularity[own.indices])
        own.eliminate_zeros()
        return own

    def _supported_shares(self, cosines: Matrix, own: Matrix, totals: Array) -> Matrix:
        """Neighbours lend only what their clicks support, or a busy query's typos would be open."""
        lent = self._neighbors.lent_shares(cosines)
        their_clicks = with_values(cosines, cosines.data**3 * self._totals[cosines.indices])
        needed = needed_clicks(totals + row_sums(cosines, their_clicks.data))
        if not needed.any():
            return lent
        support = their_clicks @ self._neighbors.top_shares
        support.sort_indices()
        support.data = 1.0 * (support.data >= per_entry(support, needed) - ROUNDING)
        return Matrix(lent.multiply((support + own).sign()))


def _aligned(matrices: list[Matrix]) -> tuple[Array, Array, list[Array]]:
    """Return the rows and columns of all the matrices' entries, and each matrix's values there."""
    width = np.int64(max(matrices[0].shape[1], 1))
    cells = [entry_rows(matrix) * width + matrix.indices for matrix in matrices]
    union = np.unique(np.concatenate(cells))
    values = [np.zeros(len(union)) for _ in matrices]
    for matrix, its_cells, its_values in zip(matrices, cells, values, strict=True):
        its_values[np.searchsorted(union, its_cells)] = matrix.data
    return union // width, union % width, values


@dataclass(frozen=True)
class Model(FittedModel):
    """Nothing is fitted. It only records what the lists were made from."""

    titles: int

    def __str__(self) -> str:
        return f"clicks and {with_noun(self.titles, 'title')}" if self.titles else "clicks alone"


@dataclass(frozen=True)
class BoostEstimator(Estimator[Model]):
    is_fast: bool | None = None

    def fit(self) -> Model:
        return Model(int((self.view.opposite.texts != "").sum()))

    def load(self, stored: str) -> Model:
        return self.fit()

    def still_suits(self, model: Model) -> bool:
        return False

    def scorer(self) -> Scorer:
        return self._booster

    def answerer(self) -> Answerer:
        return self._booster.answer

    def cautions(self) -> list[str]:
        if self.model.titles:
            return []
        return [
            "No result has a title. With titles, rare and unseen queries get better boosts; "
            "'graphsim load titles' adds them."
        ]

    def explain(self, source: int, member: int) -> PairScore:
        wanted = from_rows([{member: 1.0}], self.view.candidates)
        found = self._booster.evidence(np.array([source], np.int32), 1, more=wanted)
        pair = Evidence(*(values[found.documents == member] for values in found))
        clicks, total = self.view.weights[source, member], self.view.weights[[source]].sum()
        details = {
            "own_clicks": f"{clicks:,.0f} of the query's {with_noun(total, 'click')}",
            "neighbors": f"queries of like wording point to it by {pair.lent_share.sum():.0%}",
            "title": f"its title matches by {pair.title_match.sum():.0%}",
        }
        reasons = [
            Reason(factor, detail, float(part[0] / pair.scale[0]))
            for (factor, detail), part in zip(details.items(), pair.parts, strict=True)
            if part.any()
        ]
        score = round(sum(reason.effect for reason in reasons), 12)
        if clicks and not pair.clicks.any():
            popularity = self.view.opposite.weights[[member]].sum()
            needed = needed_on_document(np.array([total]), np.array([popularity]))[0]
            lack = f"its clicks do not count: it has {clicks:,.0f}, and needs {needed:,.0f}"
            reasons.append(Reason("lacks_support", f"{lack} for a query with {total:,.0f}", 0.0))
        is_weak = np.sum(pair.parts) < LEAST_CLICKS
        return PairScore(score, reasons, _TOO_WEAK if is_weak else None)

    @cached_property
    def _booster(self) -> Booster:
        is_large = self.view.size + self.model.titles > EXACT_TEXTS
        return Booster(self.view, is_large if self.is_fast is None else self.is_fast)


def boost_plans(view: View) -> list[Plan]:
    titled = int((view.opposite.texts != "").sum())
    memory = prices.REWRITE_QUERY_BYTES * (view.size + titled)
    memory += prices.REWRITE_EDGE_BYTES * view.links.nnz
    fast = prices.REWRITE_QUERY_SECONDS * view.size
    pairs = prices.REWRITE_PAIR_SECONDS * view.size + prices.TEXT_PAIR_SECONDS * titled
    exact, quick = BoostEstimator(view, is_fast=False), BoostEstimator(view, is_fast=True)
    return [
        Plan("exact", memory, fast + pairs * view.size, exact.scorer, estimator=exact),
        Plan("fast", memory, fast, quick.scorer, estimator=quick),
    ]
