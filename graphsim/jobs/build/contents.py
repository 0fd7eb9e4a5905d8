"""All that `load` and then `compute` would store in an empty database, as import files."""

import uuid
from collections import defaultdict
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
import polars as pl

from graphsim.graph.graph import BYTES_PER_EDGE, Graph, NumberedEdges, View
from graphsim.graph.keys import positions
from graphsim.graph.matrices import degrees
from graphsim.ingest.log import Log
from graphsim.jobs.build.request import Request
from graphsim.jobs.compute.job import announce_default
from graphsim.jobs.compute.planning import plan_compute
from graphsim.jobs.compute.run import Run
from graphsim.jobs.load import job as load
from graphsim.jobs.load.commit import nothing_to_load, records_after
from graphsim.jobs.load.item_graph import item_blocks, item_pairs
from graphsim.jobs.load.parts import lasting_parts, with_salt
from graphsim.jobs.load.side_data import log_passed_over
from graphsim.measures import Measure
from graphsim.runtime import machine, progress
from graphsim.store import edges, imported, journal, people
from graphsim.store.catalog import GraphRecord, LoadRecord, properties
from graphsim.store.import_files import ImportFiles
from graphsim.store.layout import Layout, Side
from graphsim.store.pull import joined_texts, too_many_edges
from graphsim.store.rates import rate_property, rates, with_impressions_of
from graphsim.store.snapshot import Snapshot
from graphsim.summaries import ComputeSummary, LoadSummary

_NODE_STEPS = "sources", "targets"


@dataclass(frozen=True)
class Tables:
    """A whole load in memory."""

    rows: Log
    parts: list[tuple[str, pl.DataFrame]]

    @classmethod
    def of(cls, graph: str, rows: Log) -> Self:
        most_pairs, parts = machine.memory_budget() // BYTES_PER_EDGE, []
        with progress.step("Summing") as advance:
            for step, table in rows.tables():
                if rows.pairs <= most_pairs:  # beyond that, they are only counted
                    parts.append((step, rows.usable(table)))
                advance(len(table))
        if not rows.pairs:
            raise nothing_to_load()
        if rows.pairs > most_pairs:
            raise too_many_edges(graph, rows.pairs)
        return cls(rows, parts)

    @property
    def edges(self) -> pl.DataFrame:
        return self._joined("edges")

    @property
    def key_bytes(self) -> int:
        keys = (table["key"] for step, table in self.parts if step in _NODE_STEPS)
        return sum(int(part.str.len_bytes().sum()) for part in keys)

    def keys(self, side: Side) -> pl.Series:
        return self._joined(_NODE_STEPS[side.from_targets])["key"]

    def _joined(self, wanted: str) -> pl.DataFrame:
        return pl.concat(table for step, table in self.parts if step == wanted)


@dataclass(frozen=True)
class Contents:
    """What was written."""

    import_arguments: list[str]
    schema_script: str
    load: LoadSummary
    compute: ComputeSummary


@dataclass(frozen=True)
class _Nodes:
    """Of one side."""

    table: pl.DataFrame
    first_id: int

    def ids(self, keys: pl.Series) -> pl.Series:
        return positions(self.table["key"], keys).cast(pl.Int64) + self.first_id


def write_contents(
    folder: Path, given: load.Load, reading: load.Reading, tables: Tables, request: Request
) -> Contents:
    """The tables are emptied on the way, to make room for scoring."""
    entry, record = _records(given, reading, tables, request)
    layout, watch = record.layout, progress.Stopwatch()
    measure, options = request.for_rows(tables.rows)
    if request.measure is None:
        announce_default(layout.kind, measure)
    files = ImportFiles(folder, entry.files)
    with given.watch("write"), progress.step("Writing the graph"):
        nodes, titled = _add_graph(files, record, tables, given.titles)
        _add_journal(files, record, entry, tables, request.bid_terms)
        excess = _add_lasting_parts(files, record, entry, tables.rows, measure)
    with watch("pull"):
        graph = _as_pulled(record, tables, nodes, excess, measure)
    tables.parts.clear()

    plan = plan_compute(record, None, measure, options)
    side = record.side_of(plan.after)
    run = Run(plan, side, graph, "graph", request.bid_terms, watch)
    ids = nodes[side.from_targets].ids(run.keys)
    member_ids = nodes[side.members.from_targets].ids(run.member_keys) if side.target_side else ids
    identity = {name: pl.lit(getattr(plan.after, of)) for name, of in layout.list_identity.items()}
    del nodes, graph
    edges_before = files.edges
    with run.writing() as advance:
        for block in run.blocks(request.building.scheduler):
            files.add_edges(
                layout.result_type, block.edges(ids, member_ids).with_columns(**identity)
            )
            advance(len(block.sources))
    result = run.finished_record(files.edges - edges_before)

    files.add_record("GraphsimFormat", imported.FORMAT_RECORD)
    files.add_record("GraphsimGraph", asdict(record))
    files.add_record("GraphsimLoad", properties(entry))
    files.add_record("GraphsimResult", asdict(result))
    return Contents(
        files.arguments(),
        imported.schema_script(record, result),
        load.summary(given, reading, titled),
        run.finished_summary(run.lists_filled, result.edges, result.edges),
    )


def _records(
    given: load.Load, reading: load.Reading, tables: Tables, request: Request
) -> tuple[LoadRecord, GraphRecord]:
    record = with_salt(reading.stored.record, tables.rows)
    entry, record = records_after(
        record, [], uuid.uuid4().hex, "create", tables.rows, reading.provenance
    )
    return entry, replace(
        with_impressions_of(record, tables.edges),
        applied=record.revision,
        source_count=len(tables.keys(record.layout.sources)),
        co_occurs_revision=record.revision if load.wants_item_graph(given.options) else None,
        text_revision=int(given.titles is not None and "title" in given.titles.columns),
        bid_terms=None if request.bid_terms is None else uuid.uuid4().hex,
    )


def _add_graph(
    files: ImportFiles, record: GraphRecord, tables: Tables, titles: pl.DataFrame | None
) -> tuple[list[_Nodes], int]:
    """Returns each side's nodes, and how many of them `titles` names."""
    layout, titled = record.layout, 0
    sides = [tables.keys(side).to_frame() for side in layout.sides]
    if titles is not None:
        titled = len(titles.join(sides[-1], "key", "semi"))
        log_passed_over(layout.sides[-1], len(titles) - titled)
        sides[-1] = sides[-1].join(titles, "key", "left", maintain_order="left")
    items = None
    if record.co_occurs_revision is not None:
        items = View(Graph.from_edges(layout.kind, _weighted(tables)), compares_targets=True)
        counts = pl.Series(degrees(items.links), dtype=pl.Int64)
        of_each = counts.gather(positions(items.keys, sides[-1]["key"])).fill_null(0)
        sides[-1] = sides[-1].with_columns(count=of_each)
    nodes = []
    for side, table in zip(layout.sides, sides, strict=True):
        first_id = files.add_nodes(side.end.label, table.with_columns(graph=pl.lit(record.graph)))
        nodes.append(_Nodes(table, first_id))
    _add_edges(files, layout, tables.edges, nodes)
    if items:
        ids = nodes[-1].ids(items.keys)
        for block in item_blocks(np.arange(items.size)):
            files.add_edges("CO_OCCURS", item_pairs(items, block, ids))
    return nodes, titled


def _add_edges(files: ImportFiles, layout: Layout, rows: pl.DataFrame, nodes: list[_Nodes]) -> None:
    """A file's column has one type, so edges go by which of their numbers are integers."""
    table = edges.property_table(layout, rows).with_columns(
        source=nodes[0].ids(rows["source"]), target=nodes[-1].ids(rows["target"])
    )
    numbers = table.drop("source", "target")
    pattern = pl.repeat(0, len(table), eager=True)
    for column in numbers:
        pattern = 2 * pattern + edges.stored_as_integers(column)
    for _, part in table.group_by(pattern, maintain_order=True):
        whole = [name for name in numbers.columns if edges.stored_as_integers(part[name][:1])[0]]
        files.add_edges(layout.relationship, part.cast(dict.fromkeys(whole, pl.Int64)))


def _add_journal(
    files: ImportFiles,
    record: GraphRecord,
    entry: LoadRecord,
    tables: Tables,
    bid_terms: pl.Series | None,
) -> None:
    if entry.keeps_its_edges:
        for batch in journal.batch_nodes(record.graph, entry.id, tables.parts, applied=True):
            files.add_record("GraphsimBatch", batch)
    if record.bid_terms and bid_terms is not None:
        terms = [("bids", bid_terms.to_frame("term"))]
        for batch in journal.batch_nodes(record.graph, record.bid_terms, terms, applied=False):
            files.add_record("GraphsimBatch", batch)


def _add_lasting_parts(
    files: ImportFiles, record: GraphRecord, entry: LoadRecord, rows: Log, measure: Measure
) -> pl.DataFrame:
    """Returns the excess clicks, which are stored too if the measure counts people."""
    by_owner = defaultdict(list)
    for owner, step, table in lasting_parts(record, entry.id, rows):
        by_owner[owner].append((step, table))
    excess = people.NO_EXCESS
    if record.person_salt and measure.counts_people:
        clicks = (table for part in by_owner.values() for step, table in part if step == "people")
        excess = people.summed([people.excess_of(pl.concat(clicks))])
        by_owner[record.excess_owner] = people.excess_steps(excess)
    for owner, steps in by_owner.items():
        for batch in journal.batch_nodes(record.graph, owner, steps, applied=False):
            files.add_record("GraphsimBatch", batch)
    return excess


def _weighted(tables: Tables) -> pl.DataFrame:
    return tables.edges.filter(pl.col("weight") > 0)


def _as_pulled(
    record: GraphRecord, tables: Tables, nodes: list[_Nodes], excess: pl.DataFrame, measure: Measure
) -> Graph:
    rows = _weighted(tables)
    pulled = rows.select("source", "target", "weight")
    if name := rate_property(record):
        values = edges.property_table(record.layout, rows)[name]
        pulled = pulled.with_columns(rate=rates(record, rows["weight"], values))
    texts = []
    if measure.uses_titles or measure.scores_unlinked:
        for side, own in zip(record.layout.sides, nodes, strict=True):
            title = pl.col("title").fill_null("") if "title" in own.table.columns else pl.lit("")
            texts.append(joined_texts(side, own.table.with_columns(title=title, text=pl.lit(""))))
    numbered = NumberedEdges.of(record.layout.kind, pulled)
    return Snapshot(record, numbered, tuple(texts), excess).graph_for(measure)
