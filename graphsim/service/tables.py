"""These tables hold a graph's nodes, lists and baskets in memory."""

from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
import polars as pl

from graphsim.domain.decisions import Entry
from graphsim.domain.kinds import Kind
from graphsim.graph.graph import Graph, NumberedEdges, View
from graphsim.graph.keys import compacted, keys_at, position, sorted_positions
from graphsim.graph.matrices import Array
from graphsim.jobs.read.stored import declined_by_each
from graphsim.store import keys
from graphsim.store.batches import read_batches, slices
from graphsim.store.catalog import ResultRecord
from graphsim.store.database import Database
from graphsim.store.known_lists import all_keys
from graphsim.store.layout import Side
from graphsim.store.lists import Lists
from graphsim.store.result_choice import check_not_replaced

_EDGES_AT_ONCE = 100_000


@dataclass(frozen=True, eq=False)
class Nodes:
    keys: pl.Series
    """They are sorted."""
    titles: dict[str, str]

    @classmethod
    def read(cls, database: Database, side: Side) -> Self:
        def titled(stored: list[Any]) -> list[list[str]]:
            return list(database.read_one(side.statement("pull/titles", keys=stored))["titles"])

        found = compacted(all_keys(database, side).unique(maintain_order=True))
        pages = read_batches(titled, slices(side.end.stored(found), keys.KEYS_PER_QUERY))
        return cls(found, {key: title for page in pages for key, title in page})

    def __contains__(self, key: str) -> bool:
        return position(self.keys, key) >= 0


@dataclass(frozen=True, eq=False)
class HeldLists:
    """It holds a result's lists as they were computed, before blocks and pins."""

    result: ResultRecord
    source_keys: pl.Series
    member_keys: pl.Series
    starts: Array
    members: Array
    scores: Array

    @classmethod
    def read(cls, lists: Lists, result: ResultRecord, sources: Nodes, members: Nodes) -> Self:
        def numbered(some: pl.Series) -> pl.DataFrame:
            edges = lists.read_computed(some)
            return edges.with_columns(
                source=sorted_positions(sources.keys, edges["source"]),
                target=sorted_positions(members.keys, edges["target"]),
            )

        pages = slices(sources.keys, max(_EDGES_AT_ONCE // result.option("top_k"), 1))
        edges = pl.concat(map(numbered, [sources.keys.clear(), *pages]))
        edges = edges.drop_nulls().sort("source", "rank")
        check_not_replaced(lists.database, result)
        starts = np.searchsorted(edges["source"].to_numpy(), np.arange(len(sources.keys) + 1))
        columns = edges["target"].to_numpy(), edges["score"].to_numpy()
        return cls(result, sources.keys, members.keys, starts, *columns)

    def of(self, key: str) -> list[Entry]:
        members, scores = self.numbered(key)
        return list(map(Entry, keys_at(self.member_keys, members), scores.tolist()))

    def numbered(self, key: str) -> tuple[Array, Array]:
        node = position(self.source_keys, key)
        span = slice(*self.starts[node : node + 2]) if node >= 0 else slice(0)
        return self.members[span], self.scores[span]


@dataclass(frozen=True, eq=False)
class Baskets:
    """It holds what each user chose, and what they rated 0."""

    items: View
    declined: dict[str, list[str]]

    @classmethod
    def read(cls, database: Database, side: Side, edges: NumberedEdges) -> Self:
        """`side` is that of the items."""
        declined: dict[str, list[str]] = {}
        if edges.kind is Kind.ITEMS:
            read = partial(declined_by_each, database, side.opposite)
            for page in read_batches(read, keys.pages(database, side.opposite)):
                declined |= page
        return cls(View(Graph.from_numbered(edges), edges.kind.two_sided), declined)

    def of(self, user: str) -> list[str]:
        graph = self.items.graph
        if (node := position(graph.source_keys, user)) < 0:
            return []
        return keys_at(graph.target_keys, graph.weights[[node]].indices)
