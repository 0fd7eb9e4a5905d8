"""Tables parked in Neo4j as Parquet batches.

A load is copied here whole before it touches the graph. Until its record is committed, the graph
is as it was; after that, any later job can finish it without the files.
"""

import io
from collections.abc import Iterable
from typing import NamedTuple

import polars as pl

from graphsim.store import catalog
from graphsim.store.database import Database, in_batches
from graphsim.store.lease import Lease
from graphsim.store.statements import Statement, statement

BATCH_ROWS = 20_000
MOST_KEPT_PAIRS = 500_000
"""Larger loads are not remembered edge by edge: recomputing everything is then the cheaper way."""


class Batch(NamedTuple):
    position: int
    step: str
    rows: int
    done: int


class Journal:
    """The batches of one owner: a load, or a list of bid terms."""

    def __init__(self, database: Database, graph: str, owner: str) -> None:
        self._database = database
        self._identity = {"graph": graph, "owner": owner}
        self._added = 0

    def add(self, lease: Lease, step: str, table: pl.DataFrame) -> None:
        def add_rows(low: int, high: int) -> None:
            data = io.BytesIO()
            table[low:high].write_parquet(data, statistics=False)
            batch = {"position": self._added, "step": step, "rows": high - low}
            lease.write(statement("journal/add", data=data.getvalue(), **batch, **self._identity))
            self._added += 1

        in_batches(add_rows, len(table), BATCH_ROWS, cuts=source_ends(table))

    def batches(self, *steps: str) -> list[Batch]:
        rows = self._database.read(statement("journal/list", steps=list(steps), **self._identity))
        return [Batch(**row) for row in rows]

    def read(self, batch: Batch) -> pl.DataFrame:
        query = statement("journal/read", position=batch.position, **self._identity)
        return pl.read_parquet(io.BytesIO(self._database.read_one(query)["data"]))

    def tables(self, step: str) -> Iterable[pl.DataFrame]:
        return map(self.read, self.batches(step))

    def advance(self, batch: Batch, done: int) -> Statement:
        """To be committed together with the rows up to `done`."""
        return statement("journal/advance", position=batch.position, done=done, **self._identity)


def source_ends(table: pl.DataFrame) -> list[int]:
    """Where sorted edges can be cut without parting one source's. Empty for other tables."""
    if "source" not in table.columns:
        return []
    return table["source"].rle().struct["len"].cum_sum().to_list()


def changes(database: Database, graph: catalog.GraphRecord, since: int) -> pl.DataFrame | None:
    """The (source, target) pairs loaded after a revision, or None if they are not all known."""
    loads = catalog.loads(database, graph.graph, since)
    if since < 1 or len(loads) != graph.revision - since:
        return None
    if not loads or not all(load.keeps_changes for load in loads):
        return None
    tables = [
        table.select("source", "target")
        for load in loads
        for table in Journal(database, graph.graph, load.id).tables("edges")
    ]
    complete = sum(map(len, tables)) == sum(load.pairs for load in loads)
    return pl.concat(tables).unique() if complete else None


def trim(lease: Lease, graph: catalog.GraphRecord | None) -> None:
    """Delete the batches that nothing needs, such as those of a load that died uncommitted."""
    keep = []
    if graph:
        revisions = [result.revision for result in catalog.results(lease.database, graph.graph)]
        oldest = min([graph.applied, graph.co_occurs_revision or graph.applied, *revisions])
        keep, pairs = [graph.bid_terms or ""], 0
        for load in reversed(catalog.loads(lease.database, graph.graph, oldest)):
            pairs += load.pairs
            if load.revision > graph.applied or (load.keeps_changes and pairs <= MOST_KEPT_PAIRS):
                keep.append(load.id)
    lease.repeat(statement("journal/trim", graph=lease.graph, keep=keep), limit=50)
