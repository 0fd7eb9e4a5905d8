"""Count each person once, however many loads their clicks came in.

The edges hold the raw sums. Each load also keeps its clicks by person in the journal for as long as
it is present, so unloading and expiry have nothing to undo. The excess is what must be taken off
the edges' sums to count people and not clicks.
"""

import io
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
import polars as pl

from graphsim.graph.graph import Graph
from graphsim.graph.keys import positions
from graphsim.graph.matrices import Matrix
from graphsim.runtime import progress
from graphsim.store import catalog, journal
from graphsim.store.batches import slices
from graphsim.store.catalog import GraphRecord
from graphsim.store.database import Database
from graphsim.store.lease import Lease

MOST_QUERIES = 100
"""The most queries in which one person's clicks count."""
ROWS_AT_ONCE = 3_000_000
_PAIR = ["source", "target"]
NO_EXCESS = pl.DataFrame(schema={"source": pl.String, "target": pl.String, "excess": pl.Float64})


def _excess_of(clicks: pl.DataFrame) -> pl.DataFrame:
    """Return the excess in some people's rows: `person`, `source`, `target`, `weight` and `draw`.

    A person gives a query one click, on the document that they clicked most.
    """
    weight = pl.col("weight")
    is_repeated = (pl.col("person") ^ pl.col("source").hash()).is_duplicated()
    is_busy = pl.len().over("person") > MOST_QUERIES
    doubtful = clicks.filter(is_repeated | is_busy | (weight > 1))  # the others count in full
    own = doubtful.group_by("person", *_PAIR).agg(weight.sum(), pl.col("draw").min())
    own = own.sort(-weight, "draw", *_PAIR)
    own = own.with_columns(is_first=pl.struct("person", "source").is_first_distinct())
    counts = pl.col("is_first") & (pl.col("is_first").cum_sum().over("person") <= MOST_QUERIES)
    excess = weight - pl.when(counts).then(weight.clip(upper_bound=1)).otherwise(0)
    return own.select(*_PAIR, excess=excess).filter(pl.col("excess") > 0)


def total_excess(parts: Iterable[pl.DataFrame]) -> pl.DataFrame:
    """Sum each pair's excess over tables of clicks. A person's rows must all be in one table."""
    total = NO_EXCESS
    for clicks in parts:
        total = pl.concat([total, _excess_of(clicks)]).group_by(_PAIR).sum().sort(_PAIR)
    return total


def excess(database: Database, record: GraphRecord) -> pl.DataFrame:
    """Return the `source`, `target` and `excess` of each pair that has excess clicks."""
    if record.person_salt is None:
        return NO_EXCESS
    saved = journal.Journal(database, record.graph, record.excess_owner)
    if saved.batches("end"):
        batches = saved.batches("excess")
        files = journal.files_of(database, record.graph, [record.excess_owner], "excess")
        if len(files) >= len(batches) and saved.batches("end"):  # a load can clear them meanwhile
            return pl.read_parquet(files) if files else NO_EXCESS
    with progress.step("Counting people"):
        return total_excess(clicks_by_person(database, record))


def store_excess(lease: Lease, record: GraphRecord) -> None:
    """Save the excess, so that readers need not work it out again until the edges change."""
    saved = journal.Journal(lease.database, record.graph, record.excess_owner)
    if record.person_salt is None or saved.batches("end"):
        return
    table = excess(lease.database, record)
    saved.clear(lease)  # a killed run may have left some batches
    stage_excess(journal.writer(lease), record, table)


def stage_excess(batches: journal.Writer, record: GraphRecord, table: pl.DataFrame) -> None:
    """Journal the excess, and then a batch "end" which shows that no batch is missing."""
    batches.add(record.excess_owner, "excess", table)
    batches.add(record.excess_owner, "end", pl.DataFrame({"is_whole": [True]}))


def clicks_by_person(database: Database, record: GraphRecord) -> Iterator[pl.DataFrame]:
    """Yield all clicks in tables of bounded size. All rows of one person are in the same table."""
    loads = catalog.present_loads(database, record.graph)
    owners = [owner for load in loads for owner in load.part_owners]
    if files := journal.files_of(database, record.graph, owners, "people"):
        count = math.ceil(pl.scan_parquet(files).select(pl.len()).collect().item() / ROWS_AT_ONCE)
        yield from map(pl.read_parquet, _by_person(files, count) if count > 1 else [files])


def _by_person(files: list[bytes], count: int) -> Iterable[list[bytes]]:
    """Divide the rows of some Parquet files by person among `count` lists of files."""
    parts = defaultdict(list)
    for some in slices(files, max(ROWS_AT_ONCE // journal.BATCH_ROWS // 4, 1)):
        for part, rows in pl.read_parquet(some).group_by(pl.col("person").alias("part") % count):
            rows.write_parquet(file := io.BytesIO(), compression="lz4", statistics=False)
            parts[part].append(file.getvalue())
    return parts.values()


def without_excess(graph: Graph, excess: pl.DataFrame) -> Graph:
    """Return the graph, which may be a part of the stored graph, with each person counted once."""
    numbered = excess.with_columns(
        source=positions(graph.source_keys, excess["source"]),
        target=positions(graph.target_keys, excess["target"]),
    ).drop_nulls()
    if numbered.is_empty() or not graph.weights.nnz:
        return graph
    sources, targets, values = (column.to_numpy() for column in numbered)
    edges = graph.weights.tocoo()
    taken = Matrix((values, (sources, targets)), shape=graph.weights.shape)[edges.row, edges.col]
    # Rounded, so that a floating-point remainder does not keep an edge.
    left = np.where(taken > 0, (edges.data - taken).round(6).clip(min=0), edges.data)
    return graph.reweighted(left, graph.logged_rates)
