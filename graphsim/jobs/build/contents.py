"""Write what `load` and then `compute` would store in an empty database, as import files."""

import uuid
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Self

import numpy as np
import polars as pl

from graphsim.graph.graph import BYTES_PER_EDGE, Graph, NumberedEdges, View
from graphsim.graph.keys import positions
from graphsim.ingest.log import Log
from graphsim.jobs.build.request import Request
from graphsim.jobs.compute.job import announce_default
from graphsim.jobs.compute.planning import plan_compute
from graphsim.jobs.compute.run import Run
from graphsim.jobs.load import job as load
from graphsim.jobs.load import relinking
from graphsim.jobs.load.commit import lasting_parts, nothing_to_load, records_after
from graphsim.jobs.load.item_graph import ITEMS_AT_ONCE, item_pairs, item_properties
from graphsim.jobs.load.side_data import (
    TEXT_REVISIONS_PER_LOAD,
    changes_texts,
    log_passed_over,
    stage_bid_terms,
)
from graphsim.measures import Measure
from graphsim.runtime import machine, progress
from graphsim.store import imported, journal, people
from graphsim.store.batches import slices
from graphsim.store.catalog import GraphRecord, LoadRecord
from graphsim.store.import_files import ImportFiles
from graphsim.store.layout import Layout
from graphsim.store.properties import edge_properties, is_stored_as_integer
from graphsim.store.pull import joined_texts, too_many_edges
from graphsim.store.rates import rate_property, rates, with_impressions_of
from graphsim.store.snapshot import Snapshot, sides_with_texts
from graphsim.summaries import ComputeSummary, LoadSummary


@dataclass(frozen=True)
class Tables:
    """The summed rows of a whole load, held in memory."""

    rows: Log
    parts: list[tuple[str, pl.DataFrame]]
    """The tables that `Log.tables` yields, each with its journal step."""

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

    def joined(self, *steps: str) -> pl.DataFrame:
        return pl.concat(table for step, table in self.parts if step in steps)


@dataclass(frozen=True)
class Contents:
    """What the importer needs beside the files, and the summaries of what the files hold."""

    import_arguments: list[str]
    schema_script: str
    load: LoadSummary
    compute: ComputeSummary


@dataclass(frozen=True)
class _Nodes:
    """The nodes of one side. Their ids in the import files count up from `first_id`."""

    table: pl.DataFrame
    first_id: int

    def ids(self, keys: pl.Series) -> pl.Series:
        return positions(self.table["key"], keys).cast(pl.Int64) + self.first_id


def write_contents(
    folder: Path, given: load.Load, reading: load.Reading, tables: Tables, request: Request
) -> Contents:
    """Write the import files into the folder. This empties `tables`, to make room for scoring."""
    entry, record = _records(given, reading, tables)
    layout, watch = record.layout, progress.Stopwatch()
    measure, options = request.for_rows(tables.rows)
    if request.measure is None:
        announce_default(record, measure)
    files = ImportFiles(folder, entry.files)
    with given.watch("write"), progress.step("Writing the graph"):
        nodes, titled = _add_graph(files, record, tables, given.titles)
        batches = journal.Writer(record.graph, partial(files.add_record, "GraphsimBatch"))
        if request.bid_terms is not None:
            record = stage_bid_terms(batches, record, request.bid_terms)
        if tables.rows.linked:
            record = relinking.with_links(batches, record, tables.rows.linked)
        excess = _add_journal(batches, record, entry, tables, measure)
    with watch("pull"):
        graph = _as_pulled(record, tables, nodes, excess, measure)
    tables.parts.clear()

    plan = plan_compute(record, None, measure, options)
    side = record.side_of(plan.after)
    with_titles = _titled_keys(nodes[-1].table) if options.only_titled else None
    run = Run(plan, side, graph, "graph", request.bid_terms, watch, with_titles)
    ids = nodes[side.from_targets].ids(run.keys)
    other_ids = None if run.other_keys is None else nodes[not side.from_targets].ids(run.other_keys)
    identity = {name: pl.lit(getattr(plan.after, of)) for name, of in layout.list_identity.items()}
    del nodes, graph
    edges_before = files.edges
    with run.writing() as advance:
        for block in run.blocks(request.building.scheduler):
            listed = block.edges(ids, other_ids)
            files.add_edges(layout.result_type, listed.with_columns(**identity))
            advance(len(block.sources))
    result = run.finished_record(files.edges - edges_before)

    files.add_record("GraphsimFormat", imported.FORMAT_RECORD)
    files.add_record("GraphsimGraph", record.properties())
    files.add_record("GraphsimLoad", entry.properties())
    files.add_record("GraphsimResult", result.properties())
    return Contents(
        files.arguments(),
        imported.schema_script(record, result),
        load.summary(given, reading, titled),
        run.finished_summary(run.lists_filled, result.edges, result.edges),
    )


def _titled_keys(nodes: pl.DataFrame) -> pl.Series:
    return (nodes.drop_nulls("title") if "title" in nodes.columns else nodes.clear())["key"]


def _records(
    given: load.Load, reading: load.Reading, tables: Tables
) -> tuple[LoadRecord, GraphRecord]:
    """Return the records of the load and its graph, as they are once no work is pending."""
    entry, record = records_after(
        reading.stored.record, [], uuid.uuid4().hex, "create", tables.rows, reading.provenance
    )
    has_texts = given.titles is not None and changes_texts(given.titles)
    return entry, replace(
        with_impressions_of(record, tables.joined("edges")),
        applied=record.revision,
        source_count=tables.rows.nodes[record.layout.sources.name],
        co_occurs_revision=record.revision if load.wants_item_graph(given.options) else None,
        text_revision=TEXT_REVISIONS_PER_LOAD if has_texts else 0,
    )


def _add_graph(
    files: ImportFiles, record: GraphRecord, tables: Tables, titles: pl.DataFrame | None
) -> tuple[list[_Nodes], int]:
    """Return each side's nodes, and how many of them `titles` names."""
    layout, titled, items = record.layout, 0, None
    sides = [tables.joined("targets" if side.from_targets else "sources") for side in layout.sides]
    if linked := tables.rows.linked:
        sides[-1] = sides[-1].join(linked.details, "key", "left", maintain_order="left")
    if titles is not None:
        titled = len(titles.join(sides[-1], "key", "semi"))
        log_passed_over(layout.sides[-1], len(titles) - titled)
        lacking = [name for name in titles.columns if name not in sides[-1].columns]
        empty = (pl.lit(None, pl.String).alias(name) for name in lacking)
        sides[-1] = sides[-1].with_columns(empty).update(titles, on="key")
    if record.co_occurs_revision is not None:
        items = View(Graph.from_edges(layout.kind, _weighted(tables)), compares_targets=True)
        sides[-1] = sides[-1].with_columns(item_properties(items, sides[-1]["key"]))
    nodes = []
    for side, table in zip(layout.sides, sides, strict=True):
        first_id = files.add_nodes(side.end.label, table.with_columns(graph=pl.lit(record.graph)))
        nodes.append(_Nodes(table, first_id))
    _add_edges(files, layout, tables.joined("edges"), nodes)
    if items:
        ids = nodes[-1].ids(items.keys)
        for block in slices(np.arange(items.size), ITEMS_AT_ONCE):
            files.add_edges("CO_OCCURS", item_pairs(items, block, ids))
    return nodes, titled


def _add_edges(files: ImportFiles, layout: Layout, rows: pl.DataFrame, nodes: list[_Nodes]) -> None:
    """Write a file for each mix of integer and float properties, since a column has one type."""
    columns = edge_properties(layout, rows)
    ends = {"source": nodes[0].ids(rows["source"]), "target": nodes[-1].ids(rows["target"])}
    pattern = pl.repeat(0, len(rows), eager=True)
    for column in columns:
        pattern = 2 * pattern + is_stored_as_integer(column).fill_null(False)  # a time may be null
    for _, part in pl.DataFrame(ends).hstack(columns).group_by(pattern, maintain_order=True):
        whole = [c.name for c in columns if is_stored_as_integer(part[c.name][:1])[0]]
        files.add_edges(layout.relationship, part.cast(dict.fromkeys(whole, pl.Int64)))


def _add_journal(
    batches: journal.Writer,
    record: GraphRecord,
    entry: LoadRecord,
    tables: Tables,
    measure: Measure,
) -> pl.DataFrame:
    """Add the batches that outlast a load. Return the excess clicks, if the measure needs them."""
    if entry.keeps_its_edges:
        for step, table in tables.parts:
            batches.add(entry.id, step, table, is_applied=True)
    clicks = []
    for owner, step, table in lasting_parts(record, entry, tables.rows):
        batches.add(owner, step, table)
        if step == "people" and measure.counts_people:
            clicks.append(table)
    if not clicks:
        return people.NO_EXCESS
    excess = people.total_excess([pl.concat(clicks)])
    people.stage_excess(batches, record, excess)
    return excess


def _weighted(tables: Tables) -> pl.DataFrame:
    return tables.joined("edges").filter(pl.col("weight") > 0)


def _as_pulled(
    record: GraphRecord, tables: Tables, nodes: list[_Nodes], excess: pl.DataFrame, measure: Measure
) -> Graph:
    """Return the graph that `compute` would pull if the tables were stored."""
    rows = _weighted(tables)
    pulled = rows.select("source", "target", "weight")
    if name := rate_property(record):
        stored = pl.DataFrame(edge_properties(record.layout, rows))
        pulled = pulled.with_columns(rate=rates(record, rows["weight"], stored[name]))
    sides = sides_with_texts(record, measure)
    texts = tuple(joined_texts(side, nodes[side.from_targets].table) for side in sides)
    numbered = NumberedEdges.of(record.layout.kind, pulled)
    return Snapshot(record, numbered, texts, excess).graph_for(measure)
