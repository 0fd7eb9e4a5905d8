"""Read a graph, or a neighbourhood in it, into memory."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import polars as pl

from graphsim.domain.kinds import SHARE_RULE
from graphsim.errors import TooLargeError
from graphsim.graph.graph import BYTES_PER_EDGE, Graph, NumberedEdges
from graphsim.graph.keys import sorted_positions
from graphsim.runtime import machine, progress
from graphsim.store import edges, keys, people
from graphsim.store.batches import read_batches
from graphsim.store.catalog import GraphRecord
from graphsim.store.database import Database
from graphsim.store.layout import Side
from graphsim.store.properties import CLICK_SUMS
from graphsim.store.rates import rate_property, rates, with_checked_impressions


class Puller:
    def __init__(self, database: Database, record: GraphRecord, with_rates: bool = False) -> None:
        self.record = with_checked_impressions(database, record) if with_rates else record
        self._database, self._layout = database, record.layout
        self._rule = self.record.rate_rule if with_rates else SHARE_RULE
        self._rate = rate_property(self.record) if with_rates else None
        self._numbers = ["weight", "rate"] if self._rate else ["weight"]

    def whole(self) -> Graph:
        return Graph.from_numbered(self.all_edges(), self._rule)

    def all_edges(self) -> NumberedEdges:
        kind, side = self._layout.kind, self._quicker_side()
        self.check_room()
        tables = [self._no_edges()]
        with progress.step("Pulling edges") as advance:
            for table in read_batches(partial(self._edges, side), keys.pages(self._database, side)):
                tables.append(table)
                advance(len(table))
        return NumberedEdges.of(kind, pl.concat(tables))

    def pairs(self, wanted: pl.DataFrame) -> pl.DataFrame:
        """Return those of the (source, target) pairs that are edges, with weights and rates."""
        side, numbers = self._layout.sources, self._numbers
        return self._with_rates(
            edges.read_pairs(self._database, side, wanted, "pull/pairs", numbers, rate=self._rate)
        )

    def excess(self) -> pl.DataFrame:
        return people.excess(self._database, self.record)

    def by_people(self, graph: Graph) -> Graph:
        """Return a pulled graph with each person counted once, where the loads say who clicked."""
        return people.without_excess(graph, self.excess())

    def texts_of(self, side: Side, some: pl.Series | None = None) -> pl.DataFrame:
        """Return the nodes' keys and texts, even where no edge of a node has a positive weight."""
        schema = dict.fromkeys(["key", "title", "text"], pl.String())

        def read(stored: list[Any]) -> pl.DataFrame:
            query = side.statement("pull/texts", keys=stored, attached=self._layout.attached)
            return pl.DataFrame(self._database.read_one(query), schema)

        with progress.step(f"Pulling {side.name}"):
            tables = read_batches(read, keys.pages(self._database, side, some=some))
            return joined_texts(side, pl.concat([pl.DataFrame(schema=schema), *tables]))

    def around(self, side: Side, start: Iterable[str], links: int, budget: int) -> Graph | None:
        """Pull the edges of the nodes up to `links` away from some keys, or None if over budget."""
        frontier = set(start)
        seen: dict[str, set[str]] = {side.name: set(frontier)}
        tables: list[pl.DataFrame] = []
        for _ in range(links + 1):
            budget -= sum(self._degree(way, frontier) for way in side.ways)
            if budget < 0:
                return None
            reached: set[str] = set()
            for way in side.ways:
                tables.append(self.edges_of(way, frontier))
                reached.update(tables[-1]["source" if way.from_targets else "target"])
            side = side.opposite
            frontier = reached - seen.setdefault(side.name, set())
            seen[side.name] |= frontier
        return self.graph_of([each_pair_once(tables)])

    def edges_of(
        self, side: Side, some: Iterable[str], heaviest: int | None = None
    ) -> pl.DataFrame:
        """Return the edges of some nodes: all, or each node's heaviest."""
        read = partial(self._edges, side, heaviest=heaviest)
        tables = read_batches(read, keys.pages(self._database, side, some=some))
        return pl.concat([self._no_edges(), *tables])

    def stored_edges(self, sources: pl.Series) -> pl.DataFrame:
        """Return the sources' edges, with the sums and times that a load would have stored."""
        record, layout = self.record, self._layout
        schema = _edge_schema(["weight", *CLICK_SUMS, "rate", "time"])
        stored = self._rows(
            layout.sources, "pull/stored_edges", sources, schema, rate=layout.rate, time=layout.time
        )
        if layout.rate:
            stored = stored.with_columns(
                rate_clicks=pl.col("rate") * pl.col("weight"), rate_views="weight"
            )
        kept = ["source", "target", "weight"]
        if record.has_impressions:
            kept.append("impressions")
        if record.has_rates or layout.rate:
            kept += ["rate_clicks", "rate_views"]
        if record.has_times:
            kept.append("time")
        return stored.select(kept)

    def labels(self, side: Side, some: pl.Series) -> pl.DataFrame:
        """Return the key, title, class and text of the nodes that have a title, class or text."""
        schema = dict.fromkeys(["key", "title", "class", "text"], pl.String())
        return self._rows(side, "pull/labels", some, schema)

    def _rows(
        self, side: Side, file: str, some: pl.Series, schema: Mapping[str, Any], **parameters: Any
    ) -> pl.DataFrame:
        def read(stored: list[Any]) -> pl.DataFrame:
            query = side.statement(file, keys=stored, **parameters)
            return pl.DataFrame(self._database.read(query), schema)

        tables = read_batches(read, keys.pages(self._database, side, some=some))
        return pl.concat([pl.DataFrame(schema=schema), *tables])

    def graph_of(self, tables: list[pl.DataFrame]) -> Graph:
        joined = pl.concat([self._no_edges(), *tables])
        return Graph.from_edges(self._layout.kind, joined, self._rule)

    def _degree(self, side: Side, some: set[str]) -> int:
        return sum(keys.degrees(self._database, side, side.end.stored(some)))

    def _quicker_side(self) -> Side:
        """Return the side that is not usually compared. SIMILAR_TO edges do not slow its reads."""
        side = self._layout.side(self._layout.kind.default_side)
        return side.opposite if self._layout.kind.two_sided else side

    def check_room(self) -> None:
        """Refuse a graph that cannot be held, before it fills the memory."""
        side, budget = self._quicker_side(), machine.memory_budget()
        for file in ("pull/count_type", "pull/size"):  # an instant upper bound, then the count
            count = self._database.read_one(side.statement(file))["edges"]
            if BYTES_PER_EDGE * count <= budget:
                return
        raise too_many_edges(self.record.graph, count)

    def _edges(self, side: Side, stored: list[Any], heaviest: int | None = None) -> pl.DataFrame:
        file = "pull/heaviest_edges" if heaviest else "pull/edges"
        query = side.statement(file, keys=stored, rate=self._rate, most=heaviest)
        columns = self._database.read_one(query)
        rows = pl.Series(columns["near"], dtype=pl.UInt32)
        near = pl.Series(stored, dtype=pl.String, strict=False).gather(rows)
        far = pl.Series(columns["far"], dtype=pl.String, strict=False)
        source, target = (far, near) if side.from_targets else (near, far)
        numbers = {name: pl.Series(columns[name], dtype=pl.Float64) for name in self._numbers}
        return self._with_rates(pl.DataFrame({"source": source, "target": target} | numbers))

    def _with_rates(self, pulled: pl.DataFrame) -> pl.DataFrame:
        if not self._rate:
            return pulled
        return pulled.with_columns(rate=rates(self.record, pulled["weight"], pulled["rate"]))

    def _no_edges(self) -> pl.DataFrame:
        return pl.DataFrame(schema=_edge_schema(self._numbers))


def _edge_schema(numbers: list[str]) -> dict[str, Any]:
    return {"source": pl.String, "target": pl.String} | dict.fromkeys(numbers, pl.Float64)


def too_many_edges(graph: str, count: int) -> TooLargeError:
    return TooLargeError(
        f"The graph {graph!r} needs about {machine.format_size(BYTES_PER_EDGE * count)} for its "
        f"{count:,} edges, and {machine.format_size(machine.memory_budget())} is allowed. "
        "Raise GRAPHSIM_MAX_MEMORY, or load less."
    )


def joined_texts(side: Side, nodes: pl.DataFrame) -> pl.DataFrame:
    """Return each node's `key`, and all its words as one `text`. Missing parts count as empty."""
    names = ["key", "title", "text"] if side.name == "queries" else ["title", "text"]
    parts = [pl.col(name).fill_null("") if name in nodes else pl.lit("") for name in names]
    return nodes.select("key", text=pl.concat_str(parts, separator=" ").str.strip_chars())


def titled_among(database: Database, side: Side, some: pl.Series) -> pl.Series:
    def read(stored: list[Any]) -> pl.Series:
        found = database.read_one(side.statement("pull/titled_keys", keys=stored))
        return pl.Series(found["keys"], dtype=pl.String)

    pages = keys.pages(database, side, some=some)
    return pl.concat([pl.Series(dtype=pl.String), *read_batches(read, pages)])


def absent_from(database: Database, side: Side, known: pl.Series) -> Iterator[pl.Series]:
    """Yield pages of the side's keys that are not among the sorted `known` keys."""
    for page in keys.pages(database, side):
        stored = pl.Series(page, dtype=pl.String, strict=False)
        if len(absent := stored.filter(sorted_positions(known, stored).is_null())):
            yield absent


def each_pair_once(tables: list[pl.DataFrame]) -> pl.DataFrame:
    """Take each pair from the first table that has it. Parallel edges within a table all stay."""
    numbered = pl.concat(table.with_columns(table=at) for at, table in enumerate(tables))
    first = pl.col("table") == pl.col("table").min().over("source", "target")
    return numbered.filter(first).drop("table")
