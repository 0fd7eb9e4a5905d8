"""A text index answers any text from memory. Threads may share it."""

from collections import defaultdict
from typing import NamedTuple, Self

import numpy as np
import polars as pl

from graphsim import engines
from graphsim.domain.decisions import Decisions, Entry
from graphsim.engines.estimator import Answerer
from graphsim.engines.rewrites import CANDIDATES, RewriteFilter
from graphsim.graph.graph import Graph, View
from graphsim.graph.keys import keys_at, position
from graphsim.graph.top_k import TopK
from graphsim.measures.base import FittedMeasure, Measure
from graphsim.measures.cohits import TextAndClicks
from graphsim.runtime.batching import Batcher
from graphsim.store.catalog import ResultRecord
from graphsim.text.personal import is_personal, is_personal_text


class Stored(NamedTuple):
    """What an index takes from a stored result of its measure."""

    model: str | None = None
    stem_language: str | None = None
    """It is set if the result was computed with --rewrites."""

    @classmethod
    def among(cls, results: list[ResultRecord], measure: Measure) -> Self:
        """Prefer a finished result, then the one named after the measure, then the latest."""
        own = [r for r in results if r.measure == measure.name and not r.dropping]
        if not own or not isinstance(measure, FittedMeasure):
            return cls()
        best = max(own, key=lambda r: (r.is_finished, r.name == measure.name, r.computed_at))
        return cls(best.model, best.option("stem_language") if best.option("rewrites") else None)


class _Question(NamedTuple):
    text: str
    measure: Measure
    length: int


class TextIndex:
    def __init__(
        self,
        view: View,
        answerer: Answerer | None,
        unseen_node: int = -1,
        rewrites: RewriteFilter | None = None,
    ) -> None:
        """A graph without edges has no `answerer`."""
        self._answerer, self._unseen_node, self._rewrites = answerer, unseen_node, rewrites
        self._queries, self._members = view.keys, view.members.keys
        self._is_withheld = np.zeros(len(self._members), bool)
        if not view.lists_neighbors:
            self._is_withheld = is_personal(self._members).to_numpy()
        # An answer is mostly NumPy's overhead, so many cost little more than one.
        self._computed = Batcher(self._compute_all)

    @classmethod
    def of(
        cls,
        graph: Graph,
        measure: Measure,
        stored: Stored,
        bid_terms: pl.Series | None,
        term_shares: dict[str, float] | None = None,
    ) -> Self:
        if not graph.weights.nnz:
            return cls(measure.view(graph), None)
        if isinstance(measure, TextAndClicks):
            view = measure.view(graph)
            return cls(view, engines.cohits.TextRanker(view, measure.settings(), term_shares))
        assert isinstance(measure, FittedMeasure)
        view = measure.view(graph.with_blank_source())
        answerer = measure.estimator(view).keeping(stored.model).answerer()
        rewrites = None
        if stored.stem_language:
            rewrites = RewriteFilter(view.keys, stored.stem_language, bid_terms)
        return cls(view, answerer, view.size - 1, rewrites)

    def answer(self, text: str, measure: Measure, limit: int, decisions: Decisions) -> list[Entry]:
        """`text` is in the form of a key. `measure` must have this index's `index_key`."""
        entries = []
        if self._answerer and not (measure.shape.takes_decisions and is_personal_text(text)):
            # With some to spare, since filters and blocks take entries out.
            length = min(max(CANDIDATES, 2 * limit), len(self._members))
            entries = self._computed(_Question(text, measure, length))
        if measure.shape.takes_decisions:
            entries = decisions.applied_to(text, entries, limit)
        return entries[:limit]

    def _compute_all(self, questions: list[_Question]) -> list[list[Entry]]:
        texts = defaultdict(list)
        for text, measure, length in dict.fromkeys(questions):
            texts[measure, length].append(text)
        answers = {}
        for (measure, length), some in texts.items():
            for text, entries in zip(some, self._compute(some, measure, length), strict=True):
                answers[_Question(text, measure, length)] = entries
        return [answers[question] for question in questions]

    def _compute(self, texts: list[str], measure: Measure, length: int) -> list[list[Entry]]:
        assert self._answerer
        nodes = [position(self._queries, text, self._unseen_node) for text in texts]
        lists = TopK.empty(np.array(nodes, np.int32), length)
        self._answerer(texts, lists, **measure.answer_settings())
        if self._rewrites:
            lists = self._rewrites.for_texts(texts, lists)
        rows, slots = np.nonzero((lists.scores > 0) & ~self._is_withheld[lists.targets])
        found: list[list[Entry]] = [[] for _ in texts]
        keys, scores = keys_at(self._members, lists.targets[rows, slots]), lists.scores[rows, slots]
        for row, key, score in zip(rows.tolist(), keys, scores.tolist(), strict=True):
            found[row].append(Entry(key, score))
        return found
