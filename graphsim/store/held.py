"""These tables hold a graph's nodes and lists in memory."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import polars as pl

from graphsim.domain.decisions import Entry
from graphsim.graph.keys import compacted, keys_at, position, sorted_positions
from graphsim.graph.matrices import Array
from graphsim.store import keys
from graphsim.store.batches import read_batches, slices
from graphsim.store.catalog import ResultRecord
from graphsim.store.database import Database, Row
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
    by_class: dict[str, list[str]]
    """The keys of each class. A class such as Comedy|Drama also stands for its parts."""

    @classmethod
    def read(cls, database: Database, side: Side) -> Self:
        def described(stored: list[Any]) -> Row:
            return database.read_one(side.statement("pull/titles", keys=stored))

        found = compacted(all_keys(database, side).unique(maintain_order=True))
        nodes = cls(found, {}, {})
        for page in read_batches(described, slices(side.end.stored(found), keys.KEYS_PER_QUERY)):
            nodes.titles.update(page["titles"])
            for key, classes in page["classes"]:
                for name in {classes, *classes.split("|")}:
                    nodes.by_class.setdefault(name, []).append(key)
        return nodes

    def of_classes(self, names: list[str] | None) -> list[str] | None:
        if names is None:
            return None
        return [key for name in names for key in self.by_class.get(name, ())]

    def changed(self, presence: Mapping[str, bool]) -> Self:
        """Return these nodes with some keys added, and others taken out."""
        news = {key: exists for key, exists in presence.items() if exists != (key in self)}
        if not news:
            return self
        added = pl.Series([key for key in news if news[key]], dtype=pl.String)
        staying = self.keys.filter(~self.keys.is_in(list(news)))
        return replace(self, keys=pl.concat([staying, added], rechunk=True).sort())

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
        node = position(self.source_keys, key)
        span = slice(*self.starts[node : node + 2]) if node >= 0 else slice(0)
        members = keys_at(self.member_keys, self.members[span])
        return list(map(Entry, members, self.scores[span].tolist()))
