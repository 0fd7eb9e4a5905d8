"""This filter is SimRank++'s pipeline (Section 9.3): drop stem duplicates, keep bid terms."""

import numpy as np
import polars as pl

from graphsim.graph.top_k import TopK
from graphsim.text.words import Language, query_key

CANDIDATES = 100


class RewriteFilter:
    def __init__(self, keys: pl.Series, language: str, bid_terms: pl.Series | None) -> None:
        stems = Language(language).stems
        texts = pl.Series([query_key(key) for key in keys], dtype=pl.String)
        stemmed = pl.Series([" ".join(stems(text.split())) for text in texts], dtype=pl.String)
        self._stem = stemmed.rank("dense").to_numpy().astype(np.int64)
        has_bid = (
            np.ones(len(keys), bool) if bid_terms is None else texts.is_in(bid_terms.implode())
        )
        self._has_bid = np.asarray(has_bid)

    def __call__(self, candidates: TopK, k: int) -> TopK:
        """Among candidates with the same stem, keep only the best that has a bid."""
        stem = self._stem[candidates.targets]
        usable = (candidates.scores > 0) & self._has_bid[candidates.targets]
        usable &= stem != self._stem[candidates.sources, None]
        stem[~usable] = -1
        order = np.argsort(stem, axis=1, kind="stable")
        is_first = np.diff(np.take_along_axis(stem, order, axis=1), axis=1, prepend=-1) != 0
        np.put_along_axis(usable, order, is_first, axis=1)
        return candidates.keeping(usable, k)
