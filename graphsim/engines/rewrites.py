"""This filter is SimRank++'s pipeline (Section 9.3): drop stem duplicates, keep bid terms."""

import numpy as np
import polars as pl

from graphsim.graph.keys import position
from graphsim.graph.matrices import Array
from graphsim.graph.top_k import TopK
from graphsim.text.words import Language, query_key

CANDIDATES = 100


class RewriteFilter:
    def __init__(self, keys: pl.Series, language: str, bid_terms: pl.Series | None) -> None:
        self._language = Language(language)
        texts = pl.Series([query_key(key) for key in keys], dtype=pl.String)
        stemmed = pl.Series([self._stemmed(text) for text in texts], dtype=pl.String)
        self._stems = stemmed.unique().sort()
        self._stem = stemmed.rank("dense").to_numpy().astype(np.int64) - 1
        has_bid = (
            np.ones(len(keys), bool) if bid_terms is None else texts.is_in(bid_terms.implode())
        )
        self._has_bid = np.asarray(has_bid)

    def __call__(self, candidates: TopK, k: int) -> TopK:
        """Among candidates with the same stem, keep only the best that has a bid."""
        return self._filtered(candidates, self._stem[candidates.sources], k)

    def for_texts(self, texts: list[str], candidates: TopK) -> TopK:
        """Filter the lists of texts that need not be among the keys."""
        own = [position(self._stems, self._stemmed(query_key(text))) for text in texts]
        return self._filtered(candidates, np.array(own), None)

    def _stemmed(self, text: str) -> str:
        return " ".join(self._language.stems(text.split()))

    def _filtered(self, candidates: TopK, own_stems: Array, k: int | None) -> TopK:
        stem = self._stem[candidates.targets]
        usable = (candidates.scores > 0) & self._has_bid[candidates.targets]
        usable &= stem != own_stems[:, None]
        stem[~usable] = -1
        order = np.argsort(stem, axis=1, kind="stable")
        is_first = np.diff(np.take_along_axis(stem, order, axis=1), axis=1, prepend=-1) != 0
        np.put_along_axis(usable, order, is_first, axis=1)
        return candidates.keeping(usable, k)
