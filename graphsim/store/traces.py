"""Find a query's text in every place that holds it, and take it out.

Each removal is safe to repeat, so a killed erase is finished by doing them all again.
"""

import io
from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from graphsim.runtime import progress
from graphsim.store import keys
from graphsim.store.batches import in_batches, read_batches, slices
from graphsim.store.database import Database, Row, Run
from graphsim.store.decided_lists import DecidedLists
from graphsim.store.layout import Side
from graphsim.store.lease import Lease
from graphsim.store.statements import statement

_BATCHES_PER_READ = 10
_LISTS_PER_TRANSACTION = 500


class BatchWithKey(NamedTuple):
    owner: str
    position: int
    rows_with_key: int
    other_rows: pl.DataFrame


def batches_with(database: Database, graph: str, key: str) -> Iterator[BatchWithKey]:
    """Yield the graph's journal batches that hold the query, whatever their owner and step."""

    def read(batches: list[Row]) -> list[Row]:
        return database.read(statement("erase/read_batches", graph=graph, batches=batches))

    listed = database.read(statement("erase/batches", graph=graph))
    with progress.step("Searching the journal", len(listed)) as advance:
        for page in read_batches(read, slices(listed, _BATCHES_PER_READ)):
            for batch in page:
                table = pl.read_parquet(io.BytesIO(batch["data"]))
                column = _query_column(batch["step"], table)
                if column and (count := int((table[column] == key).sum())):
                    others = table.remove(pl.col(column) == key)
                    yield BatchWithKey(batch["owner"], batch["position"], count, others)
            advance(len(page))


def _query_column(step: str, table: pl.DataFrame) -> str | None:
    names = ["key"] if step == "sources" else ["source", "term"]
    return next((name for name in names if name in table.columns), None)


def remove_from_journal(lease: Lease, key: str) -> None:
    for owner, position, _, other_rows in batches_with(lease.database, lease.graph, key):
        other_rows.write_parquet(data := io.BytesIO(), statistics=False)
        batch = {"graph": lease.graph, "owner": owner, "position": position}
        lease.write(statement("erase/rewrite_batch", data=data.getvalue(), **batch))


def lists_with(run: Run, lists: DecidedLists, key: str) -> list[str]:
    """Return the other queries whose lists hold the query, as shown or as computed."""
    if lists.side.target_side:
        return []
    # In this order, since a block that comes in between moves the key into a record.
    return sorted({*lists.listing(run, [key]), *lists.computed.sources(run, [key])})


def has_list(run: Run, lists: DecidedLists, key: str) -> bool:
    return bool(lists.shown(run, [key])[key] or lists.computed.read(run, [key]))


def remove_from_lists(lease: Lease, lists: DecidedLists, key: str) -> None:
    """Remove a query that no decision names. A list's edges and its record change together."""
    computed, end = lists.computed, lists.side.end
    sources = lists_with(lease.database.read, lists, key)

    def remove(run: Run, some: list[str]) -> None:
        run(
            computed.statement(
                "erase/leave_lists", sources=end.stored(some), key=end.stored([key])[0]
            )
        )
        if decisions := lists.in_force(run):
            recorded = {
                source: [entry for entry in entries if entry.key != key]
                for source, entries in computed.read(run, some).items()
            }
            lists.write_those_decided(run, recorded, decisions)

    def commit(low: int, high: int) -> None:
        lease.transact(lambda run: remove(run, sources[low:high]))

    in_batches(commit, len(sources), _LISTS_PER_TRANSACTION)
    lease.write(computed.statement("decided/remove_computed", sources=[key]))
    keys.sweep(lease, computed.side, "lists/delete", "Deleting its list", [key], name=computed.name)


def count_changes(database: Database, graph: str, key: str) -> int:
    """Count the examples of changed lists that name the key."""
    query = statement("erase/count_changes", graph=graph, key=key)
    return int(database.read_one(query)["changes"])


def remove_changes(lease: Lease, key: str) -> None:
    lease.repeat(statement("erase/delete_changes", graph=lease.graph, key=key))


def count_own_relationships(database: Database, queries: Side, key: str) -> int:
    """Count the relationships that the user has added to a loaded graph's node."""
    types = [queries.layout.relationship, queries.layout.result_type]
    query = queries.statement("erase/own_relationships", key=key, types=types)
    return int(database.read_one(query)["relationships"])


def remove_node(lease: Lease, queries: Side, key: str) -> None:
    """Remove the query's node and its edges, once it is in no list."""
    lease.repeat(queries.statement("erase/delete_edges", key=key))
    lease.write(queries.statement("erase/delete_node", key=key))
