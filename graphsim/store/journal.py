"""The journal keeps tables in Neo4j, as batches of Parquet rows.

A load is copied here whole before it touches the graph. Once its record is committed, any job can
finish the load without the files. A batch has an owner, such as a load, and a step that names the
kind of its rows, such as "edges".
"""

import io
from collections import Counter
from collections.abc import Callable, Iterable
from itertools import chain
from typing import NamedTuple

import polars as pl

from graphsim.store import catalog
from graphsim.store.batches import in_batches, read_batches, slices
from graphsim.store.database import Database, Row
from graphsim.store.lease import Lease
from graphsim.store.statements import Statement, statement

BATCH_ROWS = 20_000
_LEAST_KEPT_PAIRS = 500_000
_BATCHES_PER_READ = 10


class Batch(NamedTuple):
    position: int
    step: str
    rows: int
    done: int


class Changes(NamedTuple):
    """The changes to a graph's edges since some revision."""

    loads: list[catalog.LoadRecord]
    pairs: pl.DataFrame | None
    """Each (source, target) that the loads touched. None without loads, or if some are unknown."""


class Writer:
    """A writer cuts tables into batches, and passes each batch's node properties to `save`."""

    def __init__(self, graph: str, save: Callable[[Row], object]) -> None:
        self._graph, self._save = graph, save
        self._added: Counter[str] = Counter()

    def add(self, owner: str, step: str, table: pl.DataFrame, is_applied: bool = False) -> None:
        def add_rows(low: int, high: int) -> None:
            table[low:high].write_parquet(data := io.BytesIO(), statistics=False)
            batch = Batch(self._added[owner], step, high - low, high - low if is_applied else 0)
            self._save(dict(batch._asdict(), graph=self._graph, owner=owner, data=data.getvalue()))
            self._added[owner] += 1

        in_batches(add_rows, len(table), BATCH_ROWS, cuts=source_ends(table))


def writer(lease: Lease) -> Writer:
    return Writer(lease.graph, lambda batch: lease.write(statement("journal/add", batch=batch)))


class Journal:
    """The stored batches of one owner, such as a load or a list of bid terms."""

    def __init__(self, database: Database, graph: str, owner: str) -> None:
        self._database = database
        self._identity = {"graph": graph, "owner": owner}

    def clear(self, lease: Lease) -> None:
        lease.repeat(statement("journal/clear", **self._identity), limit=50)

    def batches(self, *steps: str) -> list[Batch]:
        rows = self._database.read(statement("journal/list", steps=list(steps), **self._identity))
        return [Batch(**row) for row in rows]

    def read(self, batch: Batch) -> pl.DataFrame:
        query = statement("journal/read", position=batch.position, **self._identity)
        return pl.read_parquet(io.BytesIO(self._database.read_one(query)["data"]))

    def tables(self, step: str) -> Iterable[pl.DataFrame]:
        return map(self.read, self.batches(step))

    def advance(self, batch: Batch, done: int) -> Statement:
        """Return the statement to commit together with the batch's rows up to `done`."""
        return statement("journal/advance", position=batch.position, done=done, **self._identity)


def files_of(database: Database, graph: str, owners: list[str], step: str) -> list[bytes]:
    """Return one step's batches of many owners, each as the bytes of a Parquet file."""

    def read(batches: list[Row]) -> list[Row]:
        return database.read(statement("journal/read_many", graph=graph, batches=batches))

    listing = statement("journal/list_of_owners", graph=graph, owners=owners, step=step)
    pages = read_batches(read, slices(database.read(listing), _BATCHES_PER_READ))
    return [row["data"] for page in pages for row in page]


def source_ends(table: pl.DataFrame) -> list[int]:
    """Return where each source's rows end in a table of sorted edges. Other tables give []."""
    if "source" not in table.columns:
        return []
    return table["source"].rle().struct["len"].cum_sum().to_list()


def most_kept_pairs(graph: catalog.GraphRecord) -> int:
    """Return how many changed pairs to remember. Beyond that, pulling everything is cheaper."""
    return max(_LEAST_KEPT_PAIRS, graph.source_count // 4)


def kept_rows(database: Database, *loads: catalog.LoadRecord) -> Iterable[pl.DataFrame] | None:
    """Return the loads' edges, or None unless the journal still has them all."""
    tables = []
    for load in loads:
        batches = Journal(database, load.graph, load.id)
        kept = batches.batches("remainders" if load.is_removal else "edges")
        if load.relinks or sum(batch.rows for batch in kept) != load.pairs:
            return None
        tables.append(map(batches.read, kept))
    return chain.from_iterable(tables)


def changes(database: Database, graph: catalog.GraphRecord, since: int) -> Changes:
    if since < 1:
        return Changes([], None)
    loads = catalog.loads(database, graph.graph, since)
    if len(loads) != graph.revision - since or not all(load.keeps_changes for load in loads):
        return Changes(loads, None)
    tables = [table.select("source", "target") for table in kept_rows(database, *loads) or ()]
    return Changes(loads, pl.concat(tables).unique() if tables else None)


def trim(lease: Lease, graph: catalog.GraphRecord | None) -> None:
    """Delete the batches that nothing needs, such as those of a load that died uncommitted."""
    keep = []
    if graph:
        revisions = [result.revision for result in catalog.results(lease.database, graph.graph)]
        oldest = min([graph.applied, graph.co_occurs_revision or graph.applied, *revisions])
        keep, pairs = [graph.bid_terms or "", graph.linked_papers or "", graph.excess_owner], 0
        for load in reversed(catalog.loads(lease.database, graph.graph)):
            pairs += load.pairs
            keep += load.part_owners
            is_news = load.revision > oldest and pairs <= most_kept_pairs(graph)
            is_pending = load.revision > graph.applied
            if is_pending or load.keeps_its_edges or (load.keeps_changes and is_news):
                keep.append(load.id)
    lease.repeat(statement("journal/trim", graph=lease.graph, keep=keep), limit=50)
