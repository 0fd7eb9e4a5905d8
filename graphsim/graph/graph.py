"""A graph in memory consists of its keys and SciPy sparse arrays.

Nodes are numbered in key order. That is what sends ties to the smaller key and makes every
result independent of the order in which edges arrived.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import polars as pl
from scipy import sparse

from graphsim.domain.kinds import SHARE_RULE, Direction, Kind
from graphsim.errors import UsageError
from graphsim.graph.keys import compacted, positions, sorted_positions
from graphsim.graph.matrices import (
    Array,
    Matrix,
    row_shares,
    transposed,
    with_values,
    without_zeros,
)

BYTES_PER_EDGE = 150
"""The bytes that an edge takes at the peak, while the graph is pulled."""
_LEAST_RATE = 1e-12  # a clicked pair stays an edge even where its log says rate 0


@dataclass(frozen=True, eq=False)
class NumberedEdges:
    """This table of edges holds each key once, and node numbers in its rows."""

    kind: Kind
    source_keys: pl.Series
    target_keys: pl.Series
    rows: pl.DataFrame

    @classmethod
    def of(cls, kind: Kind, edges: pl.DataFrame) -> Self:
        """Number a table whose `source` and `target` are keys."""
        keys = _node_keys(kind, edges["source"], edges["target"])
        return cls(kind, *keys, _numbered(edges, *keys))

    def replacing(self, pairs: pl.DataFrame, edges: pl.DataFrame) -> Self:
        """Put `edges` in place of some (source, target) pairs, and drop nodes that have no edge."""
        replaced = pairs.select(
            source=sorted_positions(self.source_keys, pairs["source"]),
            target=sorted_positions(self.target_keys, pairs["target"]),
        )
        kept = self.rows.join(replaced, on=["source", "target"], how="anti")
        source_keys, target_keys = _node_keys(
            self.kind,
            pl.concat([self.source_keys.gather(kept["source"].unique()), edges["source"]]),
            pl.concat([self.target_keys.gather(kept["target"].unique()), edges["target"]]),
        )
        renumbered = kept.with_columns(
            source=_numbers(source_keys, self.source_keys).gather(kept["source"]),
            target=_numbers(target_keys, self.target_keys).gather(kept["target"]),
        )
        rows = pl.concat([renumbered, _numbered(edges, source_keys, target_keys)], rechunk=True)
        return type(self)(self.kind, source_keys, target_keys, rows)

    def without_rates(self) -> Self:
        return replace(self, rows=self.rows.drop("rate", strict=False))


@dataclass(frozen=True, eq=False)
class Graph:
    kind: Kind
    source_keys: pl.Series
    target_keys: pl.Series
    weights: Matrix
    """Sources by targets: clicks, ratings or counts, all positive, with no self-links."""
    logged_rates: Array | None = None
    """One rate per stored weight, where the log gave them."""
    rate_rule: str = SHARE_RULE
    texts: tuple[pl.Series, pl.Series] | None = None
    """A text, maybe empty, per source and per target. Without them only queries have text."""

    @classmethod
    def from_edges(cls, kind: Kind, edges: pl.DataFrame, rate_rule: str = SHARE_RULE) -> Self:
        """Build from the columns source, target, weight and, optionally, rate."""
        return cls.from_numbered(NumberedEdges.of(kind, edges), rate_rule)

    @classmethod
    def from_numbered(cls, edges: NumberedEdges, rate_rule: str = SHARE_RULE) -> Self:
        """Parallel edges become one, with the sum of their weights and the mean of their rates."""
        is_link = edges.kind.two_sided | (pl.col("source") != pl.col("target"))
        rows = edges.rows.filter(pl.col("weight") > 0, is_link)
        coordinates = rows["source"].to_numpy(), rows["target"].to_numpy()
        shape = len(edges.source_keys), len(edges.target_keys)

        def summed(values: Array) -> Matrix:
            return Matrix((values, coordinates), shape=shape, dtype=np.float64)

        weights, rates = summed(rows["weight"].to_numpy()), None
        if "rate" in rows.columns:
            rates = summed(rows["rate"].to_numpy()).data
            if weights.nnz < len(rows):
                rates /= summed(np.ones(len(rows))).data
            rates.clip(_LEAST_RATE, 1, out=rates)
        return cls(edges.kind, edges.source_keys, edges.target_keys, weights, rates, rate_rule)

    @classmethod
    def from_matrix(cls, kind: Kind, matrix: Any) -> Self:
        """Take rows as sources and columns as targets. Keys are their zero-padded numbers."""
        weights = Matrix(matrix, dtype=np.float64, copy=True)
        if weights.ndim != 2 or not (kind.two_sided or weights.shape[0] == weights.shape[1]):
            raise UsageError(f"A {kind} graph cannot have the shape {weights.shape}.")
        if not np.isfinite(weights.data).all() or (weights.data < 0).any():
            raise UsageError("The matrix holds a negative, NaN or infinite weight. Remove it.")
        weights.sum_duplicates()
        if not kind.two_sided:
            weights = Matrix(weights - sparse.diags_array(weights.diagonal()))
        weights.eliminate_zeros()
        source_keys, target_keys = (
            pl.int_range(size, eager=True).cast(pl.String).str.zfill(10) for size in weights.shape
        )
        return cls(
            kind,
            source_keys,
            target_keys,
            weights,
            texts=(_empty_texts(source_keys), _empty_texts(target_keys)),
        )

    @cached_property
    def rates(self) -> Matrix:
        """The weights in [0, 1] that SimRank++ and Pearson use."""
        if self.logged_rates is None:
            return row_shares(self.weights)
        return with_values(self.weights, self.logged_rates)

    def without(self, sources: Array, targets: Array) -> Self:
        """Return the same nodes with the given edges removed."""
        width = np.int64(self.weights.shape[1])
        edges = self.weights.tocoo()
        keep = ~np.isin(edges.row * width + edges.col, sources * width + targets)
        return self.reweighted(edges.data * keep, self.logged_rates)

    def reweighted(self, weights: Array, rates: Array | None = None) -> Self:
        """Give the same edges new values, and drop those of weight 0."""
        return replace(
            self,
            weights=without_zeros(with_values(self.weights, weights)),
            logged_rates=None if rates is None else rates[weights > 0],
        )

    def on_nodes(self, source_keys: pl.Series, target_keys: pl.Series) -> Self:
        """Move to other sorted keys, with their texts and the edges that still have both ends."""
        edges = self.weights.tocoo()
        rows = positions(source_keys, self.source_keys).fill_null(-1).to_numpy()[edges.row]
        columns = positions(target_keys, self.target_keys).fill_null(-1).to_numpy()[edges.col]
        keep = (rows >= 0) & (columns >= 0)
        shape = len(source_keys), len(target_keys)
        weights = Matrix((edges.data[keep], (rows[keep], columns[keep])), shape=shape)
        rates = None if self.logged_rates is None else self.logged_rates[keep]
        texts = self.texts and (
            _texts_of(source_keys, self.source_keys, self.texts[0]),
            _texts_of(target_keys, self.target_keys, self.texts[1]),
        )
        return type(self)(
            self.kind, source_keys, target_keys, weights, rates, self.rate_rule, texts
        )

    def with_sources(self, keys: pl.Series) -> Self:
        """Add these queries to a click graph."""
        graph = self.on_nodes(_union(self.source_keys, keys), self.target_keys)
        if graph.texts is None:
            return graph
        own, targets = graph.texts
        return replace(graph, texts=(own.zip_with(own != "", graph.source_keys), targets))

    def without_source_titles(self) -> Self:
        """Cut each query's text down to its key."""
        if self.texts is None:
            return self
        own, targets = self.texts
        return replace(self, texts=(self.source_keys.zip_with(own != "", own), targets))

    def with_blank_source(self) -> Self:
        """Add a last query that has no text and no edges. The graph must have a query."""
        keys, weights = self.source_keys, self.weights
        own, targets = self.texts or (keys, _empty_texts(self.target_keys))
        starts = np.append(weights.indptr, weights.indptr[-1:])
        shape = len(keys) + 1, weights.shape[1]
        return replace(
            self,
            source_keys=pl.concat([keys, keys[-1:] + "\0"], rechunk=True),
            weights=Matrix((weights.data, weights.indices, starts), shape=shape),
            texts=(pl.concat([own, _empty_texts(keys[:1])], rechunk=True), targets),
        )

    def with_texts(self, sources: pl.DataFrame, targets: pl.DataFrame, adding: bool) -> Self:
        """Add texts from tables of key and text. With `adding`, keys without edges become nodes."""
        graph = self
        if adding:
            source_keys = _union(self.source_keys, sources["key"])
            graph = self.on_nodes(source_keys, _union(self.target_keys, targets["key"]))
        texts = (
            _texts_of(graph.source_keys, sources["key"], sources["text"]),
            _texts_of(graph.target_keys, targets["key"], targets["text"]),
        )
        return replace(graph, texts=texts)


@dataclass(frozen=True, eq=False)
class View:
    """A view is a graph as a measure sees it: the nodes to compare, each with its neighbours."""

    graph: Graph
    compares_targets: bool = False
    direction: Direction = "both"
    lists_neighbors: bool = False
    """The members of the lists are nodes of the other side."""
    listed: Array | None = None
    """If set, only the nodes that it marks get lists or are in them. Engines may skip the rest."""

    @property
    def two_sided(self) -> bool:
        return self.graph.kind.two_sided

    @property
    def name(self) -> str:
        return self.graph.kind.sides[self.compares_targets]

    @property
    def texts(self) -> pl.Series:
        if self.graph.texts:
            return self.graph.texts[self.compares_targets]
        return self.keys if self.name == "queries" else _empty_texts(self.keys)

    @property
    def keys(self) -> pl.Series:
        return self.graph.target_keys if self.compares_targets else self.graph.source_keys

    @property
    def neighbor_keys(self) -> pl.Series:
        return self.graph.source_keys if self.compares_targets else self.graph.target_keys

    @property
    def size(self) -> int:
        return len(self.keys)

    @property
    def members(self) -> "View":
        """The view of the side whose nodes appear in lists."""
        return self.opposite if self.lists_neighbors else self

    @property
    def candidates(self) -> int:
        """How many nodes could be in one list. No node is in its own."""
        return self.opposite.size if self.lists_neighbors else self.size - 1

    @cached_property
    def weights(self) -> Matrix:
        """The matrix has a row for each compared node and a column for each neighbour."""
        return self._oriented(self.graph.weights)

    @cached_property
    def links(self) -> Matrix:
        """Like `weights`, with 1 for every edge."""
        return with_values(self.weights, np.ones(self.weights.nnz))

    @cached_property
    def rates(self) -> Matrix:
        return self._oriented(self.graph.rates) if self.two_sided else row_shares(self.weights)

    @property
    def opposite(self) -> "View":
        """The view in which this one's neighbours are compared."""
        return self._other_side if self.two_sided else self

    @cached_property
    def _other_side(self) -> "View":
        # A view that cached itself would hold its graph until Python next looks for cycles.
        return View(self.graph, not self.compares_targets)

    def along(self, direction: Direction) -> "View":
        return View(self.graph, direction=direction)

    def listing_only(self, keys: pl.Series | None) -> "View":
        if keys is None:
            return self
        return replace(self, listed=self.keys.is_in(keys.implode()).to_numpy())

    @property
    def listed_count(self) -> int:
        return self.size if self.listed is None else int(self.listed.sum())

    def with_texts(self, texts: Sequence[str]) -> "View":
        if isinstance(texts, str) or len(texts) != self.size:
            raise UsageError(f"Give a list of {self.size} texts, one for each of the {self.name}.")
        own = pl.Series(list(texts), dtype=pl.String, strict=False).fill_null("")
        other = self.opposite.texts
        both = (other, own) if self.compares_targets else (own, other)
        return replace(self, graph=replace(self.graph, texts=both))

    def without_rates(self) -> "View":
        """Drop the log's rates, so that rates are shares of the weights."""
        return replace(self, graph=replace(self.graph, logged_rates=None))

    def adjacency(self) -> Matrix:
        """Return one square 0/1 matrix over all nodes, the compared ones first."""
        if not self.two_sided:
            return self.links
        return Matrix(sparse.block_array([[None, self.links], [self.opposite.links, None]]))

    def _oriented(self, matrix: Matrix) -> Matrix:
        if self.two_sided:
            return transposed(matrix) if self.compares_targets else matrix
        if self.direction == "both":
            return Matrix(matrix.maximum(matrix.T))
        return transposed(matrix) if self.direction == "in" else matrix


def _node_keys(kind: Kind, sources: pl.Series, targets: pl.Series) -> tuple[pl.Series, pl.Series]:
    if kind.two_sided:
        return compacted(sources.unique().sort()), compacted(targets.unique().sort())
    keys = compacted(_union(sources, targets))
    return keys, keys


def _numbered(edges: pl.DataFrame, source_keys: pl.Series, target_keys: pl.Series) -> pl.DataFrame:
    return edges.with_columns(
        source=_numbers(source_keys, edges["source"]), target=_numbers(target_keys, edges["target"])
    )


def _numbers(keys: pl.Series, present: pl.Series) -> pl.Series:
    """A search is as quick as a join here, and takes a twentieth of the memory."""
    return keys.search_sorted(present).cast(pl.Int32)


def _union(keys: pl.Series, more: pl.Series) -> pl.Series:
    return pl.concat([keys, more]).unique().sort()


def _texts_of(wanted: pl.Series, keys: pl.Series, texts: pl.Series) -> pl.Series:
    return texts.gather(positions(keys, wanted)).fill_null("")


def _empty_texts(keys: pl.Series) -> pl.Series:
    return pl.repeat("", len(keys), dtype=pl.String, eager=True)
