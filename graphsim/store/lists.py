"""Read and write each node's outgoing edges: a result's list, or an item's CO_OCCURS edges."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import polars as pl

from graphsim.graph.keys import positions
from graphsim.store import keys
from graphsim.store.batches import read_batches, slices
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.decided_lists import ComputedLists
from graphsim.store.decisions import DecisionStore
from graphsim.store.edges import ends
from graphsim.store.layout import Side
from graphsim.store.lease import Lease
from graphsim.store.statements import Statement

_LISTS_PER_QUERY = 2_000
_LISTS_PER_PAGE = 4_000
_UNCHANGED = -1


@dataclass(frozen=True)
class EdgeLists:
    """A subclass names a folder in cypher/ that has read, create, revise and delete."""

    database: Database
    side: Side
    name: str

    folder: ClassVar[str]
    columns: ClassVar[dict[str, Any]]

    def _statement(self, file: str, **parameters: Any) -> Statement:
        return self.side.statement(f"{self.folder}/{file}", name=self.name, **parameters)

    def read(self, sources: pl.Series) -> pl.DataFrame:
        schema = {"source": pl.UInt32, "target": pl.String} | self.columns

        def read(batch: pl.Series) -> pl.DataFrame:
            query = self._statement("read", keys=self.side.end.stored(batch))
            table = pl.DataFrame(self.database.read_one(query), schema, strict=False)
            return table.with_columns(source=batch.gather(table["source"]))

        empty = pl.DataFrame(schema=schema | {"source": pl.String})
        return pl.concat([empty, *read_batches(read, slices(sources, _LISTS_PER_QUERY))])

    def read_computed(self, sources: pl.Series) -> pl.DataFrame:
        """Return the lists as they were computed."""
        return self.read(sources)

    def delete(self, lease: Lease) -> int:
        file, description = f"{self.folder}/delete", f"Deleting {self.name}"
        return keys.sweep(lease, self.side, file, description, name=self.name)

    def creation(self, edges: pl.DataFrame) -> Statement:
        side, files = self.side.along_lists, ("load/ends", f"{self.folder}/create")
        columns = {name: edges[name].to_list() for name in self.columns}
        return side.statement(*files, name=self.name, **ends(side, edges), **columns)

    def revision(self, sources: list[str], kept: pl.DataFrame) -> Statement:
        """Keep only `kept` of the sources' edges, and give those marked `differs` new values."""
        maps: dict[str, dict[str, int]] = {source: {} for source in sources}
        row = pl.when("differs").then(pl.col("differs").cum_sum().cast(pl.Int64) - 1)
        for source, target, at in kept.select("source", "target", row.otherwise(_UNCHANGED)).rows():
            maps[source][target] = at
        columns = {name: kept.filter("differs")[name].to_list() for name in self.columns}
        stored = self.side.end.stored(sources)
        return self._statement("revise", keys=stored, kept=list(maps.values()), **columns)


@dataclass(frozen=True)
class ItemGraph(EdgeLists):
    name: str = "CO_OCCURS"

    folder = "item_graph"
    columns: ClassVar[dict[str, Any]] = {"count": pl.Int64}


@dataclass(frozen=True)
class Lists(EdgeLists):
    """It stands for the SIMILAR_TO edges of one result."""

    folder = "lists"
    columns: ClassVar[dict[str, Any]] = {"score": pl.Float64, "rank": pl.Int64}

    @classmethod
    def of(cls, database: Database, graph: GraphRecord, result: ResultRecord) -> Self:
        return cls(database, graph.side_of(result), result.name)

    @property
    def computed(self) -> ComputedLists:
        return ComputedLists(self.side, self.name)

    def read_computed(self, sources: pl.Series) -> pl.DataFrame:
        """Return the lists as they were computed, before blocks and pins changed any."""
        edges = self.read(sources)  # first: a record is made with the first change, and stays
        if not (self.side.has_decisions and len(sources)):
            return edges
        if DecisionStore(self.side.layout.graph).state(self.database.read) is None:
            return edges
        computed = self.computed.read(self.database.read, sources)
        rows = [
            (source, entry.key, entry.score, rank)
            for source, entries in computed.items()
            for rank, entry in enumerate(entries, start=1)
        ]
        others = edges.filter(~pl.col("source").is_in(list(computed)))
        return pl.concat([others, pl.DataFrame(rows, edges.schema, orient="row")])

    def stream(self, order: pl.Series | None = None) -> Iterator[pl.DataFrame]:
        """Yield pages of whole lists: all of them, or those of some keys in that order."""
        if order is None:
            for page in keys.pages(self.database, self.side, _LISTS_PER_PAGE):
                sources = pl.Series(page, dtype=pl.String, strict=False)
                yield self.read(sources).sort("source", "rank")
            return
        for sources in slices(order, _LISTS_PER_PAGE):
            edges = self.read(sources)
            yield edges.sort(positions(sources, edges["source"]), "rank")

    def delete(self, lease: Lease) -> int:
        removed = super().delete(lease)
        if self.side.layout.attached:
            removed += lease.repeat(self._statement("delete_rest"))
        return removed

    def count_computed(self) -> int:
        return self.count() - self.computed.gain(self.database.read)

    def count(self) -> int:
        return int(self.database.read_one(self._statement("count"))["edges"])
