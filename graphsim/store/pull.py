"""Read a graph, or a neighbourhood in it, into memory."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any

import polars as pl

from graphsim import machine, progress
from graphsim.engines.plan import in_order
from graphsim.errors import TooLargeError
from graphsim.graph import BYTES_PER_EDGE, Graph, sorted_positions
from graphsim.kinds import SHARE_RULE
from graphsim.store import edges, keys
from graphsim.store.catalog import GraphRecord
from graphsim.store.database import Database, in_batches, in_halves
from graphsim.store.layout import Side
from graphsim.store.rates import rate_expression, with_checked_impressions

KEYS_PER_QUERY = 10_000


class Puller:
    def __init__(self, database: Database, record: GraphRecord, with_rates: bool = False) -> None:
        self.record = with_checked_impressions(database, record) if with_rates else record
        self._database, self._layout = database, record.layout
        self._rule = self.record.rate_rule if with_rates else SHARE_RULE
        self._rate = rate_expression(self.record) if with_rates else "null"

    def whole(self) -> Graph:
        return self.graph_of([self.all_edges()])

    def all_edges(self) -> pl.DataFrame:
        # From the side that is not usually compared: SIMILAR_TO edges do not slow its expansion.
        kind = self._layout.kind
        side = self._layout.side(kind.default_side)
        side = side.opposite if kind.two_sided else side
        self._check_room(side)
        pages = keys.pages(self._database, side, KEYS_PER_QUERY)
        tables = [self._table(side, [], {})]
        with progress.step("Pulling edges") as advance:
            for table in in_order(lambda page: self._edges(side, page), pages):
                tables.append(table)
                advance(len(table))
        return pl.concat(tables)

    def pairs(self, wanted: pl.DataFrame) -> pl.DataFrame:
        """Those of some (source, target) pairs that are edges, in the form of `all_edges`."""
        numbers = ["weight"] if self._rate == "null" else ["weight", "rate"]
        side, names = self._layout.sides[0], {"rate": self._rate}
        return edges.read_pairs(self._database, side, wanted, "pull/pairs", numbers, names)

    def texts(self) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The key and text of every source, and of every target."""
        tables = [self.texts_of(side) for side in self._layout.sides]
        return tables[0], tables[-1]

    def texts_of(self, side: Side, some: pl.Series | None = None) -> pl.DataFrame:
        """Also of the nodes that have no edge with a positive weight."""
        schema = dict.fromkeys(["key", "title", "text"], pl.String())

        def read(page: list[Any]) -> list[pl.DataFrame]:
            def part(low: int, high: int) -> pl.DataFrame:
                query = side.statement(
                    "pull/texts", keys=page[low:high], attached=self._layout.attached
                )
                return pl.DataFrame(self._database.read_one(query), schema)

            return in_halves(part, 0, len(page))

        with progress.step(f"Pulling {side.name}"):
            pages = in_order(read, keys.pages(self._database, side, KEYS_PER_QUERY, some))
            table = pl.concat([pl.DataFrame(schema=schema), *chain.from_iterable(pages)])
        return joined_texts(side, table)

    def around(self, side: Side, start: Iterable[str], links: int, budget: int) -> Graph | None:
        """All edges of the nodes up to `links` away from some keys; None if that is over budget."""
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
        """The edges of some nodes: all, or each node's heaviest."""
        return self._edges(side, side.end.stored(sorted(some)), heaviest)

    def stored_edges(self, sources: pl.Series) -> pl.DataFrame:
        """The sources' edges with all that a load would have stored on them."""
        record, side = self.record, Side(self._layout, False)
        numbers = ["weight", "impressions", "rate_clicks", "rate_views", "rate"]
        schema = dict.fromkeys(["source", "target"], pl.String()) | dict.fromkeys(
            numbers, pl.Float64()
        )
        stored = self._rows(
            side, "pull/stored_edges", sources, schema, {"rate": rate_expression(record)}
        )
        if self._layout.rate:
            stored = stored.with_columns(
                rate_clicks=pl.col("rate") * pl.col("weight"), rate_views="weight"
            )
        kept = ["impressions"] * record.has_impressions
        kept += ["rate_clicks", "rate_views"] * bool(record.has_rates or self._layout.rate)
        return stored.select("source", "target", "weight", *kept)

    def labels(self, side: Side, some: pl.Series) -> pl.DataFrame:
        """The key, title, class and text of those nodes that have any of them."""
        schema = dict.fromkeys(["key", "title", "class", "text"], pl.String())
        return self._rows(side, "pull/labels", some, schema)

    def _rows(
        self,
        side: Side,
        file: str,
        some: pl.Series,
        schema: Mapping[str, Any],
        names: dict[str, str] | None = None,
    ) -> pl.DataFrame:
        def read(low: int, high: int) -> pl.DataFrame:
            query = side.statement(file, names=names, keys=side.end.stored(some[low:high]))
            return pl.DataFrame(self._database.read(query), schema)

        return pl.concat(
            [pl.DataFrame(schema=schema), *in_batches(read, len(some), KEYS_PER_QUERY)]
        )

    def graph_of(self, tables: list[pl.DataFrame]) -> Graph:
        joined = pl.concat([self._table(Side(self._layout, False), [], {}), *tables])
        return Graph.from_edges(self._layout.kind, joined, self._rule)

    def _degree(self, side: Side, some: set[str]) -> int:
        return sum(keys.degrees(self._database, side, side.end.stored(some)))

    def _check_room(self, side: Side) -> None:
        """Refuse a graph that cannot be held, before it fills the memory."""
        budget = machine.memory_budget()
        for file in ("pull/count_type", "pull/size"):  # an instant upper bound, then the count
            count = self._database.read_one(side.statement(file))["edges"]
            if BYTES_PER_EDGE * count <= budget:
                return
        raise too_many_edges(self.record.graph, count)

    def _edges(self, side: Side, stored: list[Any], heaviest: int | None = None) -> pl.DataFrame:
        cut = " ORDER BY weight DESC, far LIMIT $heaviest" if heaviest else ""
        names = {"rate": self._rate, "heaviest": cut}

        def read(low: int, high: int) -> pl.DataFrame:
            query = side.statement(
                "pull/edges", names=names, keys=stored[low:high], heaviest=heaviest
            )
            return self._table(side, stored[low:high], self._database.read_one(query))

        return pl.concat(
            [self._table(side, [], {}), *in_batches(read, len(stored), KEYS_PER_QUERY)]
        )

    def _table(self, side: Side, stored: list[Any], columns: dict[str, list[Any]]) -> pl.DataFrame:
        rows = pl.Series(columns.get("near", []), dtype=pl.UInt32)
        near = pl.Series(stored, dtype=pl.String, strict=False).gather(rows)
        far = pl.Series(columns.get("far", []), dtype=pl.String, strict=False)
        source, target = (far, near) if side.from_targets else (near, far)
        numbers = ["weight"] if self._rate == "null" else ["weight", "rate"]
        return pl.DataFrame(
            {"source": source, "target": target}
            | {name: pl.Series(columns.get(name, []), dtype=pl.Float64) for name in numbers}
        )


def too_many_edges(graph: str, count: int) -> TooLargeError:
    return TooLargeError(
        f"The graph {graph!r} needs about {machine.format_size(BYTES_PER_EDGE * count)} for its "
        f"{count:,} edges, and {machine.format_size(machine.memory_budget())} is allowed. "
        "Raise GRAPHSIM_MAX_MEMORY, or load less."
    )


def joined_texts(side: Side, nodes: pl.DataFrame) -> pl.DataFrame:
    """The `key` and whole `text` of nodes that have a `title` and a `text`, maybe empty."""
    parts = ["key", "title", "text"] if side.name == "queries" else ["title", "text"]
    return nodes.select("key", text=pl.concat_str(parts, separator=" ").str.strip_chars())


def absent_from(database: Database, side: Side, known: pl.Series) -> Iterator[pl.Series]:
    """Pages of the side's keys that are not among the sorted `known` ones."""
    for page in keys.pages(database, side):
        stored = pl.Series(page, dtype=pl.String, strict=False)
        if len(absent := stored.filter(sorted_positions(known, stored).is_null())):
            yield absent


def each_pair_once(tables: list[pl.DataFrame]) -> pl.DataFrame:
    """Each pair from the first table that has it. Parallel edges within a table all stay."""
    numbered = pl.concat(table.with_columns(table=at) for at, table in enumerate(tables))
    first = pl.col("table") == pl.col("table").min().over("source", "target")
    return numbered.filter(first).drop("table")
