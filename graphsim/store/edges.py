"""Write a loaded graph's nodes and edges, and read back what is stored on given pairs."""

import json
from typing import Any

import polars as pl

from graphsim.runtime import progress
from graphsim.store import keys
from graphsim.store.batches import in_batches, in_halves, read_batches, slices
from graphsim.store.catalog import LoadRecord
from graphsim.store.database import Database
from graphsim.store.failures import BatchTooLargeError
from graphsim.store.journal import Batch, Journal, source_ends
from graphsim.store.layout import Layout, Side
from graphsim.store.lease import WRITER_THREADS, Lease
from graphsim.store.properties import (
    CLICK_SUMS,
    NODE_DETAILS,
    RECORD_DETAILS,
    edge_properties,
    is_stored_as_integer,
)
from graphsim.store.statements import Statement, cypher, escaped

ROWS_PER_TRANSACTION = 10_000


def ends(side: Side, edges: pl.DataFrame) -> dict[str, Any]:
    """Return the parameters with which load/ends.cypher finds the edges' nodes."""
    parameters = {}
    for column, end in (("source", side.end), ("target", side.opposite.end)):
        parameters[f"{column}_keys"] = end.stored(edges[column].unique().sort().to_list())
        parameters[column] = (edges[column].rank("dense") - 1).to_list()
    return parameters


def apply_load(lease: Lease, layout: Layout, load: LoadRecord) -> None:
    """Write a committed load from the journal into the graph, from wherever it last stopped."""
    journal, sources = Journal(lease.database, layout.graph, load.id), layout.sources

    def apply_batch(batch: Batch, thread: int) -> int:
        table = journal.read(batch)

        def write(low: int, high: int) -> None:
            work = _statements(sources, load, batch.step, table[low:high])
            lease.write(*work, journal.advance(batch, high), thread=thread)

        in_batches(write, batch.rows, ROWS_PER_TRANSACTION, batch.done, source_ends(table))
        return batch.rows - batch.done

    def apply(description: str, batches: list[Batch], threads: int = WRITER_THREADS) -> None:
        unfinished = [batch for batch in batches if batch.done < batch.rows]
        with progress.step(description, sum(b.rows - b.done for b in unfinished)) as advance:
            lease.in_parallel(apply_batch, unfinished, advance, threads)

    if load.is_removal or load.relinks:
        apply("Subtracting", journal.batches("remainders"))
    if load.is_removal and not load.relinks:
        return
    apply("Writing nodes", _interleaved(journal.batches("sources", "targets")))
    if load.relinks:
        apply("Writing titles", journal.batches("details"))
    batches = journal.batches("edges")
    if load.mode != "replace":
        apply("Writing edges", batches)
        return
    # A replacing load marks each source that it has rewritten with its revision, the "window".
    # Before the first edge is written, such marks can only be left from a dropped graph.
    if not any(batch.done for batch in batches):
        keys.sweep(lease, sources, "load/forget_window", "Clearing old marks", window=load.revision)
    # Two threads could both find a source unmarked, and delete each other's new edges.
    apply("Writing edges", batches, threads=1)
    with progress.step("Removing old edges") as advance:
        for page in keys.pages(lease.database, sources, 1000):
            _leave_old_window(lease, sources, page, load.revision)
            advance(len(page))


def _interleaved(batches: list[Batch]) -> list[Batch]:
    """Alternate between the two halves, so that the threads work on different parts of an index."""
    half = (len(batches) + 1) // 2
    return [batches[at] for at in sorted(range(len(batches)), key=lambda at: at % half)]


def _statements(sources: Side, load: LoadRecord, step: str, rows: pl.DataFrame) -> list[Statement]:
    """Return the statements that write some rows of a journal batch into the graph."""
    if step in ("sources", "targets"):
        file = "load/create_nodes" if load.mode == "create" else "load/merge_nodes"
        side = sources if step == "sources" else sources.opposite
        return [side.statement(file, keys=rows["key"].to_list())]
    if step == "remainders":
        return [_subtraction(sources, rows)]
    if step == "details":
        changes = list(map(json.loads, rows["properties"]))
        return [
            sources.statement("load/set_properties", keys=list(rows["key"]), properties=changes)
        ]
    located, columns = ends(sources, rows), _property_lists(sources.layout, rows)
    if load.mode in ("merge", "remove"):
        file = f"load/merge_{sources.layout.kind}"
        columns = {name: [] for name in (*CLICK_SUMS, "time")} | columns  # [][i] is null
        return [sources.statement("load/ends", file, repeats=load.repeats, **located, **columns)]
    creation = _creation(sources, located, columns)
    if load.mode == "create":
        return [creation]
    window = {"source_keys": located["source_keys"], "window": load.revision}
    return [sources.statement("load/enter_window", **window), creation]


def _creation(sources: Side, located: dict[str, Any], columns: dict[str, Any]) -> Statement:
    """Name each property in the statement's text, so that the values travel as plain lists."""
    values = ", ".join(f"{name}: ${name}[i]" for name in columns)
    link = f"-[:{escaped(sources.layout.relationship)} {{{values}}}]->"
    text = cypher("load/ends", "load/create_edges", **sources.placeholders() | {"link": link})
    return Statement(text, {"graph": sources.layout.graph} | located | columns)


def _subtraction(sources: Side, rows: pl.DataFrame) -> Statement:
    sums = rows.drop("is_gone").rename({"weightless_loads": "graphsim_blanks"})
    columns = _property_lists(sources.layout, sums)
    properties = [{name: columns[name][at] for name in columns} for at in range(len(rows))]
    parameters = {"properties": properties, "is_gone": rows["is_gone"].to_list()}
    return sources.statement("load/ends", "load/set_edges", **ends(sources, rows), **parameters)


def _property_lists(layout: Layout, rows: pl.DataFrame) -> dict[str, Any]:
    return {column.name: _stored_values(column) for column in edge_properties(layout, rows)}


def _stored_values(column: pl.Series) -> list[Any]:
    whole = is_stored_as_integer(column)
    if whole.all():
        return column.cast(pl.Int64).to_list()
    return [int(x) if is_whole else x for x, is_whole in zip(column, whole, strict=True)]


def _leave_old_window(lease: Lease, side: Side, page: list[Any], window: int) -> None:
    """Delete the old edges of the sources that a replacing load lacks, each source's at once."""

    def remove(low: int, high: int) -> None:
        some = page[low:high]
        query = side.statement("load/leave_old_window", keys=some, window=window, limit=2**62)
        try:
            lease.write(query)
        except BatchTooLargeError:
            if len(some) > 1:
                raise
            lease.repeat(query)  # this source alone has too many edges for one transaction

    in_halves(remove, 0, len(page))


def count_stored(database: Database, side: Side, pairs: pl.DataFrame) -> int:
    """Count how many of some (source, target) pairs are edges."""
    return len(read_pairs(database, side, pairs, "pull/linked_pairs", []))


def read_pairs(
    database: Database,
    side: Side,
    pairs: pl.DataFrame,
    file: str,
    numbers: list[str],
    **parameters: Any,
) -> pl.DataFrame:
    """Return `source`, `target` and the statement's `numbers`, for the pairs that it finds."""
    pairs = pairs.select("source", "target").sort("source", "target")

    def read(batch: pl.DataFrame) -> pl.DataFrame:
        query = side.statement("load/ends", file, **ends(side, batch), **parameters)
        found = database.read_one(query)
        columns = (pl.Series(name, found[name], dtype=pl.Float64) for name in numbers)
        return batch[pl.Series(found["pair"], dtype=pl.UInt32)].with_columns(columns)

    nothing = pl.DataFrame(schema=dict(pairs.schema) | dict.fromkeys(numbers, pl.Float64()))
    return pl.concat([nothing, *read_batches(read, slices(pairs, ROWS_PER_TRANSACTION))])


def stored_sums(database: Database, layout: Layout, pairs: pl.DataFrame) -> pl.DataFrame:
    """Return the sums and times that loads have stored on those of the pairs that are edges."""
    numbers = ["weight", *CLICK_SUMS, "weightless_loads", "time"]
    sums = read_pairs(database, layout.sources, pairs, "pull/sums", numbers, time=layout.time)
    return sums.with_columns(pl.col(numbers).replace(-1, None))


def delete_bare_nodes(
    lease: Lease, layout: Layout, with_texts: bool = False, ends_of: pl.DataFrame | None = None
) -> None:
    """Delete edgeless nodes, all or those in `ends_of`. Those with a text go only `with_texts`."""
    for side in layout.sides:
        some = None if ends_of is None else side.keys_in(ends_of)
        description = f"Removing unused {side.name}"
        keys.sweep(
            lease, side, "load/delete_bare_nodes", description, some=some, with_texts=with_texts
        )


def strip_nodes(lease: Lease, layout: Layout, has_records: bool) -> None:
    """Remove all properties that graphsim set, but for `graph` and `key`."""
    nulls = dict.fromkeys(
        [*NODE_DETAILS, *(RECORD_DETAILS if has_records else ()), "graphsim_window"]
    )
    for side in layout.sides:
        description = f"Clearing the {side.name} that stay"
        keys.sweep(lease, side, "load/strip_nodes", description, nulls=nulls)


def set_properties(lease: Lease, side: Side, table: pl.DataFrame, create: bool = False) -> int:
    """Set the other columns on the nodes in the column `key`, and return how many nodes exist.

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
