"""This module holds computed lists in memory."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import polars as pl

from graphsim.graph.matrices import Array, Matrix


@dataclass(frozen=True, eq=False)
class TopK:
    """It holds a list for each source, best first. A score of 0 marks an empty slot."""

    sources: Array
    targets: Array
    scores: Array

    @classmethod
    def empty(cls, sources: Array, k: int) -> Self:
        shape = len(sources), k
        return cls(sources, np.zeros(shape, np.int32), np.zeros(shape))

    @classmethod
    def joined(cls, parts: "list[TopK]") -> Self:
        return cls(
            np.concatenate([part.sources for part in parts]),
            np.concatenate([part.targets for part in parts]),
            np.concatenate([part.scores for part in parts]),
        )

    def __getitem__(self, rows: slice | Array) -> Self:
        return type(self)(self.sources[rows], self.targets[rows], self.scores[rows])

    def fill(self, rows: Array, targets: Array, scores: Array) -> None:
        """Fill the lists from entries that are in order of row and rank, as far as they fit."""
        ranks = np.arange(len(rows)) - np.searchsorted(rows, rows)
        fits = ranks < self.scores.shape[1]
        self.targets[rows[fits], ranks[fits]] = targets[fits]
        self.scores[rows[fits], ranks[fits]] = scores[fits]

    def keeping(self, wanted: Array, k: int | None = None) -> Self:
        """Keep at most k of the wanted slots, moved up to close the gaps."""
        order = np.argsort(~wanted, axis=1, kind="stable")[:, :k]
        scores = np.take_along_axis(np.where(wanted, self.scores, 0), order, axis=1)
        return replace(self, targets=np.take_along_axis(self.targets, order, axis=1), scores=scores)

    def edges(self, keys: pl.Series, other_keys: pl.Series | None = None) -> pl.DataFrame:
        member_keys = keys if other_keys is None else other_keys
        rows, slots = np.nonzero(self.scores)
        return pl.DataFrame(
            {
                "source": keys.gather(self.sources[rows]),
                "target": member_keys.gather(self.targets[rows, slots]),
                "score": self.scores[rows, slots],
                "rank": slots + 1,
            }
        )

    def matrix(self, size: int, columns: int | None = None) -> Matrix:
        rows, slots = np.nonzero(self.scores)
        coordinates = self.sources[rows], self.targets[rows, slots]
        shape = size, size if columns is None else columns
        return Matrix((self.scores[rows, slots], coordinates), shape=shape)
