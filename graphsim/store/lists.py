"""Each node's outgoing list of scored edges: read it, and bring it up to date."""

import threading
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from graphsim.decisions import Entry
from graphsim.graph import positions
from graphsim.store import keys
from graphsim.store.database import Database, Run, in_batches
from graphsim.store.decided_lists import DecidedLists, ListsByKey, MinedLists
from graphsim.store.decisions import DecisionStore
from graphsim.store.edges import ends, values
from graphsim.store.layout import Side
from graphsim.store.lease import Lease
from graphsim.store.statements import Statement, escaped

EDGES_PER_TRANSACTION = 5_000
_LISTS_PER_PAGE = 4_000
_UNCHANGED = -1


@dataclass(frozen=True)
class Lists:
    """The SIMILAR_TO edges of one result, or with no name the CO_OCCURS edges."""

    database: Database
    side: Side
    name: str | None

    @property
    def columns(self) -> dict[str, Any]:
        return {"score": pl.Float64, "rank": pl.Int64} if self.name else {"count": pl.Int64}

    @property
    def _names(self) -> dict[str, str]:
        columns = (f"collect(coalesce(s.{name}, 0)) AS {name}" for name in self.columns)
        end = self.side.end
        names = {
            "Far": escaped(end.label),
            "far_key": escaped(end.key),
            "columns": ", ".join(columns),
            "values": values(list(self.columns)),
        }
        return names if self.name else names | {"List": "CO_OCCURS", "list_tag": ""}

    def _statement(self, file: str, **parameters: Any) -> Statement:
        return self.side.statement(file, names=self._names, name=self.name, **parameters)

    def read(self, sources: pl.Series) -> pl.DataFrame:
        schema = {"source": pl.UInt32, "target": pl.String} | self.columns

        def read(low: int, high: int) -> pl.DataFrame:
            query = self._statement("lists/read", keys=self.side.end.stored(sources[low:high]))
            table = pl.DataFrame(self.database.read_one(query), schema, strict=False)
            return table.with_columns(source=sources[low:high].gather(table["source"]))

        empty = pl.DataFrame(schema=schema | {"source": pl.String})
        return pl.concat([empty, *in_batches(read, len(sources), 2000)])

    def read_mined(self, sources: pl.Series) -> pl.DataFrame:
        """The lists as they were computed, before blocks and pins changed any."""
        edges = self.read(sources)  # first: a record is made with the first change, and stays
        if not self.name or self.side.name != "queries" or not len(sources):
            return edges
        if DecisionStore(self.side.layout.graph).state(self.database.read) is None:
            return edges
        mined = MinedLists(self.side, self.name).read(self.database.read, sources)
        rows = [
            (source, entry.key, entry.score, rank)
            for source, entries in mined.items()
            for rank, entry in enumerate(entries, start=1)
        ]
        others = edges.filter(~pl.col("source").is_in(list(mined)))
        return pl.concat([others, pl.DataFrame(rows, edges.schema, orient="row")])

    def stream(self, order: pl.Series | None = None) -> Iterator[pl.DataFrame]:
        """A page of whole lists at a time: all of them, or those of some keys in that order."""
        if order is None:
            for page in keys.pages(self.database, self.side, _LISTS_PER_PAGE):
                sources = pl.Series(page, dtype=pl.String, strict=False)
                yield self.read(sources).sort("source", "rank")
            return
        for low in range(0, len(order), _LISTS_PER_PAGE):
            sources = order[low : low + _LISTS_PER_PAGE]
            edges = self.read(sources)
            yield edges.sort(positions(sources, edges["source"]), "rank")

    def count(self) -> int:
        return int(self.database.read_one(self._statement("lists/count"))["edges"])

    def delete(self, lease: Lease) -> int:
        description = f"Deleting {self.name or 'CO_OCCURS'}"
        return keys.sweep(
            lease, self.side, "lists/delete", description, self._names, name=self.name
        )

    def creation(self, edges: pl.DataFrame) -> Statement:
        tag = "measure: $name, " * bool(self.name) + "graph: $graph, " * self.side.layout.attached
        names = self._names | {
            "Type": escaped(self.side.layout.result_type) if self.name else "CO_OCCURS",
            "values": tag + values(list(self.columns)),
        }
        columns = {name: edges[name].to_list() for name in self.columns}
        located = ends(self.side, self.side, edges)
        return self.side.statement(
            "load/ends", "load/create_edges", names=names, name=self.name, **located, **columns
        )

    def revision(self, sources: list[str], kept: pl.DataFrame) -> Statement:
        """Of the sources' edges only `kept` stay, and those marked `differs` take new values."""
        maps: dict[str, dict[str, int]] = {source: {} for source in sources}
        row = pl.when("differs").then(pl.col("differs").cum_sum().cast(pl.Int64) - 1)
        for source, target, at in kept.select("source", "target", row.otherwise(_UNCHANGED)).rows():
            maps[source][target] = at
        columns = {name: kept.filter("differs")[name].to_list() for name in self.columns}
        stored = self.side.end.stored(sources)
        return self._statement("lists/revise", keys=stored, kept=list(maps.values()), **columns)


@dataclass
class ListWriter:
    """Replaces each list in one transaction, and leaves alone those that are right already."""

    lease: Lease
    lists: Lists
    none_stored: bool
    decided: DecidedLists | None = None
    lists_written: int = 0
    edges_written: int = 0
    edges_gained: int = 0
    _counting: threading.Lock = field(default_factory=threading.Lock)
    # A revision locks its sources early, so two at once would mostly deadlock.
    _revising: threading.Lock = field(default_factory=threading.Lock)

    def clear(self, sources: pl.Series) -> None:
        self.write(sources, self.lists.read(sources[:0]))

    def write(self, sources: pl.Series, edges: pl.DataFrame, lane: int = 0) -> None:
        """Give the sources exactly these edges."""
        stored = self.lists.read_mined(sources[:0] if self.none_stored else sources)
        # An edge that someone doubled counts as absent, so both go and one is created.
        single = stored.filter(pl.len().over("source", "target") == 1)
        old = [pl.col(name).ne_missing(pl.col(f"{name}_right")) for name in self.lists.columns]
        edges = edges.join(
            single.with_columns(exists=True),
            on=["source", "target"],
            how="left",
            maintain_order="left",
        ).with_columns(pl.col("exists").is_not_null(), differs=pl.any_horizontal(old))
        gone = stored.join(edges.filter("exists"), on=["source", "target"], how="anti")
        changed = pl.concat([edges.filter("differs")["source"], gone["source"]]).unique().sort()
        edges = edges.filter(pl.col("source").is_in(changed.implode())).sort(
            "source", maintain_order=True
        )
        is_listed = changed.is_in(stored["source"].implode())
        starts = [*edges["source"].search_sorted(changed).to_list(), len(edges)]

        def write(low: int, high: int) -> None:
            self._commit(
                changed[low:high], is_listed[low:high], edges[starts[low] : starts[high]], lane
            )

        per_list = max(len(edges), len(gone), 1) / max(len(changed), 1)
        in_batches(write, len(changed), max(int(EDGES_PER_TRANSACTION / max(per_list, 1)), 1))
        with self._counting:
            self.lists_written += len(changed)
            self.edges_written += int(edges["differs"].sum())
            self.edges_gained += len(edges.filter(~pl.col("exists"))) - len(gone)

    def _commit(
        self, sources: pl.Series, is_listed: pl.Series, edges: pl.DataFrame, lane: int
    ) -> None:
        revised = sources.filter(is_listed)
        queries = self._statements(revised, edges)

        def work(run: Run) -> None:
            left = queries
            if done := self._write_those_decided(run, sources, edges):
                others = edges.filter(~pl.col("source").is_in(done))
                left = self._statements(revised.filter(~revised.is_in(done)), others)
            for query in left:
                run(query)

        with self._revising if len(revised) else nullcontext():
            self.lease.transact(work, lane)

    def _statements(self, revised: pl.Series, edges: pl.DataFrame) -> list[Statement]:
        kept, new = edges.filter("exists"), edges.filter(~pl.col("exists"))
        queries = [self.lists.revision(revised.to_list(), kept)] if len(revised) else []
        return [*queries, self.lists.creation(new)] if len(new) else queries

    def _write_those_decided(self, run: Run, sources: pl.Series, edges: pl.DataFrame) -> list[str]:
        """Inside the transaction, since people go on deciding while a run writes."""
        decisions = self.decided.in_force(run) if self.decided else None
        if not (self.decided and decisions):
            return []
        fresh: ListsByKey = {source: [] for source in sources}
        for source, target, score in edges.select("source", "target", "score").rows():
            fresh[source].append(Entry(target, score))
        return self.decided.write_those_decided(run, fresh, decisions)
