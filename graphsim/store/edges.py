"""Write a journalled load into the graph, from wherever it last stopped."""

from collections.abc import Callable
from typing import Any

import polars as pl

from graphsim.domain.kinds import Kind
from graphsim.runtime import progress
from graphsim.store import keys
from graphsim.store.batches import in_batches, in_halves, read_batches, slices
from graphsim.store.catalog import LoadRecord
from graphsim.store.database import Database
from graphsim.store.failures import BatchTooLargeError
from graphsim.store.journal import Batch, Journal, source_ends
from graphsim.store.layout import Layout, Side
from graphsim.store.lease import WRITER_THREADS, Lease
from graphsim.store.statements import Statement

ROWS_PER_TRANSACTION = 10_000
_CLICK_COLUMNS = ("impressions", "rate_clicks", "rate_views")


def ends(side: Side, edges: pl.DataFrame) -> dict[str, Any]:
    """The parameters of load/ends."""
    parameters = {}
    for column, end in (("source", side.end), ("target", side.opposite.end)):
        parameters[f"{column}_keys"] = end.stored(edges[column].unique().sort().to_list())
        parameters[column] = (edges[column].rank("dense") - 1).to_list()
    return parameters


def apply_load(lease: Lease, layout: Layout, load: LoadRecord) -> None:
    journal = Journal(lease.database, layout.graph, load.id)
    sources, targets = layout.sources, layout.sources.opposite

    def write_nodes(step: str, rows: pl.DataFrame) -> list[Statement]:
        file = "load/create_nodes" if load.mode == "create" else "load/merge_nodes"
        side = sources if step == "sources" else targets
        return [side.statement(file, keys=rows["key"].to_list())]

    def write_edges(step: str, rows: pl.DataFrame) -> list[Statement]:
        return _edge_statements(sources, load, rows)

    def write_remainders(step: str, rows: pl.DataFrame) -> list[Statement]:
        columns = _properties(
            layout, rows.drop("is_gone").rename({"weightless_loads": "graphsim_blanks"})
        )
        properties = [{name: columns[name][at] for name in columns} for at in range(len(rows))]
        parameters = {"properties": properties, "is_gone": rows["is_gone"].to_list()}
        return [
            sources.statement("load/ends", "load/set_edges", **ends(sources, rows), **parameters)
        ]

    if load.is_removal:
        _apply(
            lease,
            journal,
            journal.batches("remainders"),
            write_remainders,
            "Subtracting",
            WRITER_THREADS,
        )
        return
    nodes = journal.batches("sources", "targets")
    _apply(lease, journal, _interleaved(nodes), write_nodes, "Writing nodes", WRITER_THREADS)
    batches = journal.batches("edges")
    # Once an edge is written, the marks of this window are this load's own.
    if load.mode == "replace" and not any(batch.done for batch in batches):
        keys.sweep(lease, sources, "load/forget_window", "Clearing old marks", window=load.revision)
    # Two threads could both take a source for one that has not entered the new window yet.
    threads = 1 if load.mode == "replace" else WRITER_THREADS
    _apply(lease, journal, batches, write_edges, "Writing edges", threads)
    if load.mode == "replace":
        with progress.step("Removing old edges") as advance:
            for page in keys.pages(lease.database, sources, 1000):
                _leave_old_window(lease, sources, page, load.revision)
                advance(len(page))


def _leave_old_window(lease: Lease, side: Side, page: list[Any], window: int) -> None:
    """Each source loses all its edges at once, unless they alone are too many for the server."""

    def remove(low: int, high: int) -> None:
        some = page[low:high]
        query = side.statement("load/leave_old_window", keys=some, window=window, limit=2**62)
        try:
            lease.write(query)
        except BatchTooLargeError:
            if len(some) > 1:
                raise
            lease.repeat(query)

    in_halves(remove, 0, len(page))


def count_stored(database: Database, side: Side, pairs: pl.DataFrame) -> int:
    """How many of some (source, target) pairs are edges."""

    def count(batch: pl.DataFrame) -> int:
        query = side.statement("load/ends", "load/count_edges", **ends(side, batch))
        return int(database.read_one(query)["edges"])

    return sum(read_batches(count, slices(pairs, ROWS_PER_TRANSACTION)))


def read_pairs(
    database: Database,
    side: Side,
    pairs: pl.DataFrame,
    file: str,
    numbers: list[str],
    **parameters: Any,
) -> pl.DataFrame:
    """`source`, `target` and the statement's columns of numbers, for the pairs that it finds."""
    pairs = pairs.select("source", "target").sort("source", "target")

    def read(batch: pl.DataFrame) -> pl.DataFrame:
        query = side.statement("load/ends", file, **ends(side, batch), **parameters)
        found = database.read_one(query)
        columns = (pl.Series(name, found[name], dtype=pl.Float64) for name in numbers)
        return batch[pl.Series(found["pair"], dtype=pl.UInt32)].with_columns(columns)

    nothing = pl.DataFrame(schema=dict(pairs.schema) | dict.fromkeys(numbers, pl.Float64()))
    return pl.concat([nothing, *read_batches(read, slices(pairs, ROWS_PER_TRANSACTION))])


def stored_sums(database: Database, layout: Layout, pairs: pl.DataFrame) -> pl.DataFrame:
    """All that loads have added up on those of the pairs that are edges."""
    numbers = ["weight", *_CLICK_COLUMNS, "weightless_loads"]
    sums = read_pairs(database, layout.sources, pairs, "pull/sums", numbers)
    return sums.with_columns(pl.col(numbers).replace(-1, None))


def delete_bare_nodes(
    lease: Lease, layout: Layout, with_texts: bool = False, ends_of: pl.DataFrame | None = None
) -> None:
    """All, or those at the ends of some pairs. A node that has a text stays without an edge."""
    for side in layout.sides:
        some = None if ends_of is None else side.keys_in(ends_of)
        description = f"Removing unused {side.name}"
        keys.sweep(
            lease, side, "load/delete_bare_nodes", description, some=some, with_texts=with_texts
        )


def strip_nodes(lease: Lease, layout: Layout) -> None:
    """Remove all properties that graphsim set, but for `graph` and `key`."""
    for side in layout.sides:
        keys.sweep(lease, side, "load/strip_nodes", f"Clearing the {side.name} that stay")


def set_properties(lease: Lease, side: Side, table: pl.DataFrame, create: bool = False) -> int:
    """Set the other columns on the nodes in the column `key`; returns how many exist.

    A null leaves the stored value alone.
    """

    def write(low: int, high: int) -> int:
        rows = table[low:high]
        some = rows["key"].to_list()
        properties = [
            {name: value for name, value in row.items() if value is not None}
            for row in rows.drop("key").to_dicts()
        ]
        creation = [side.statement("load/merge_nodes", keys=some)] if create else []
        query = side.statement("load/set_properties", keys=some, properties=properties)
        written = lease.write(*creation, query)
        return int(written[0]["changed"]) if written else 0

    return sum(in_batches(write, len(table), ROWS_PER_TRANSACTION))


def _interleaved(batches: list[Batch]) -> list[Batch]:
    """Alternate between the two halves, so that the threads work on different parts of an index."""
    half = (len(batches) + 1) // 2
    return [batches[at] for at in sorted(range(len(batches)), key=lambda at: at % half)]


def _apply(
    lease: Lease,
    journal: Journal,
    batches: list[Batch],
    statements: Callable[[str, pl.DataFrame], list[Statement]],
    description: str,
    threads: int,
) -> None:
    def apply_batch(batch: Batch, thread: int) -> int:
        table = journal.read(batch)

        def write(low: int, high: int) -> None:
            work = statements(batch.step, table[low:high])
            lease.write(*work, journal.advance(batch, high), thread=thread)

        in_batches(write, batch.rows, ROWS_PER_TRANSACTION, batch.done, source_ends(table))
        return batch.rows - batch.done

    open_batches = [batch for batch in batches if batch.done < batch.rows]
    with progress.step(description, sum(b.rows - b.done for b in open_batches)) as advance:
        lease.in_parallel(apply_batch, open_batches, advance, threads)


def _edge_statements(side: Side, load: LoadRecord, rows: pl.DataFrame) -> list[Statement]:
    kind, located = side.layout.kind, ends(side, rows)
    columns = _properties(side.layout, rows)
    if kind is Kind.CLICKS:  # an empty list gives null for every edge
        columns = {name: [] for name in (*_CLICK_COLUMNS, "rate")} | columns
    if load.mode == "merge":
        merge = f"load/merge_{kind}"
        return [side.statement("load/ends", merge, repeats=load.repeats, **located, **columns)]
    create = side.statement("load/ends", f"load/create_{kind}", **located, **columns)
    if load.mode == "create":
        return [create]
    sources = located["source_keys"]
    return [side.statement("load/enter_window", source_keys=sources, window=load.revision), create]


def property_table(layout: Layout, rows: pl.DataFrame) -> pl.DataFrame:
    """The rows' `source` and `target`, and a column for each property of their edges."""
    table = rows.rename({"weight": layout.weight}) if layout.weight else rows.drop("weight")
    if "rate_views" in table.columns:
        rate = (pl.col("rate_clicks") / pl.col("rate_views")).fill_nan(0).clip(0, 1)
        table = table.with_columns(rate=rate)
    return table


def stored_as_integers(column: pl.Series) -> pl.Series:
    """Counts are, where they are whole."""
    is_count = not column.name.startswith("rate")
    return (column == column.floor()) & (column < 2**53) & is_count


def _properties(layout: Layout, rows: pl.DataFrame) -> dict[str, Any]:
    """A list of values for each property of the rows' edges."""
    table = property_table(layout, rows).drop("source", "target")
    return {column.name: _plain(column) for column in table}


def _plain(column: pl.Series) -> list[Any]:
    whole = stored_as_integers(column)
    if whole.all():
        return column.cast(pl.Int64).to_list()
    return [int(x) if is_whole else x for x, is_whole in zip(column, whole, strict=True)]
