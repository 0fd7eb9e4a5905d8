"""This module holds what users chose, with their ratings and times, and makes baskets of that."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

from graphsim.domain.baskets import Choice
from graphsim.domain.kinds import Kind
from graphsim.graph.graph import Graph
from graphsim.graph.keys import keys_at, position
from graphsim.graph.matrices import Array, Matrix, entry_rows, with_values, without_zeros


@dataclass(frozen=True, eq=False)
class Choices:
    """Unlike a `Graph`, it keeps the ratings of 0, since those items are never recommended."""

    user_keys: pl.Series
    item_keys: pl.Series
    """Both are sorted."""
    weights: Matrix
    times: Array
    """For each stored weight, when the item was last chosen, in Unix seconds. -inf if unknown."""

    @classmethod
    def of(cls, rows: pl.DataFrame, user_keys: pl.Series, item_keys: pl.Series) -> Self:
        """Take one row for each pair: `source` and `target` as numbers, `weight` and `time`."""
        rows = rows.sort("source", "target")
        starts = np.searchsorted(rows["source"].to_numpy(), np.arange(len(user_keys) + 1))
        entries = rows["weight"].to_numpy(), rows["target"].to_numpy(), starts
        weights = Matrix(entries, shape=(len(user_keys), len(item_keys)), copy=True)
        return cls(user_keys, item_keys, weights, rows["time"].fill_null(-np.inf).to_numpy())

    @classmethod
    def of_graph(cls, graph: Graph) -> Self:
        no_times = np.broadcast_to(-np.inf, graph.weights.nnz)
        return cls(graph.source_keys, graph.target_keys, graph.weights, no_times)

    def of_user(self, user: str) -> list[Choice]:
        if (node := position(self.user_keys, user)) < 0:
            return []
        span = slice(*self.weights.indptr[node : node + 2])
        keys = keys_at(self.item_keys, self.weights.indices[span])
        return list(map(Choice, keys, self.weights.data[span].tolist(), self.times[span].tolist()))

    def graph(self, kind: Kind = Kind.ITEMS) -> Graph:
        return Graph(kind, self.user_keys, self.item_keys, without_zeros(self.weights))

    def baskets(self, recent: bool = False, min_rating: float | None = None) -> Matrix:
        return basket_shares(self.weights, self.times, recent, min_rating)


def basket_shares(weights: Matrix, times: Array, recent: bool, min_rating: float | None) -> Matrix:
    """Give each entry its share in its row's basket, as `domain.baskets.shares` does for one."""
    is_liked = (weights.data > 0) & (weights.data >= (min_rating or 0))
    shares = is_liked.astype(np.float64)
    if recent:
        liked = pl.DataFrame({"row": entry_rows(weights)[is_liked], "time": times[is_liked]})
        places = liked.select(pl.col("time").rank("min", descending=True).over("row"))
        shares[is_liked] = 1 / places.to_series().to_numpy()
    return with_values(weights, shares)
