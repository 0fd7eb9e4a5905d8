"""Compare measures on a stored graph. It only reads."""

import os
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path

import polars as pl

from graphsim.errors import InputError, UsageError
from graphsim.evaluate.clicks import evaluate_clicks
from graphsim.evaluate.entrants import USUAL, Entrant
from graphsim.evaluate.items import evaluate_items
from graphsim.evaluate.options import EvaluateOptions
from graphsim.evaluate.papers import evaluate_papers
from graphsim.evaluate.report import render
from graphsim.evaluate.results import Evaluation
from graphsim.ingest.rows import query_keys
from graphsim.ingest.side_files import read_truth
from graphsim.jobs.export import replacing
from graphsim.jobs.side_data import bid_terms
from graphsim.kinds import Kind
from graphsim.store import catalog, keys
from graphsim.store.catalog import GraphRecord
from graphsim.store.database import Database
from graphsim.store.pull import Puller

_PAPER_TRUTHS = ("classes", "related", "texts")
_TRUTHS = {Kind.CLICKS: ("judgments", "categories"), Kind.ITEMS: ()}


def evaluate(
    database: Database,
    name: str,
    measures: Iterable[str],
    options: EvaluateOptions,
    report: str | os.PathLike[str] | None,
) -> Evaluation:
    record = catalog.graph(database, name)
    kind = Kind(record.kind)
    entrants = [Entrant.parse(text, kind) for text in dict.fromkeys(measures) or USUAL[kind]]
    truths = _truths(record, options)
    evaluation, puller = Evaluation(name, kind.value), Puller(database, record, with_rates=True)
    # Opened first, so that a wrong path shows before the work and not after it.
    with replacing(Path(report)) if report else nullcontext() as file:
        graph = puller.whole()
        if not graph.weights.nnz:
            raise InputError(f"The graph {name!r} has no edge with a positive weight. Load some.")
        if kind is Kind.CLICKS:
            evaluate_clicks(
                evaluation, graph, entrants, options, bid_terms(database, record), **truths
            )
        elif kind is Kind.ITEMS:
            evaluate_items(evaluation, graph, entrants, options)
        else:
            truths = truths or {"classes": _stored_classes(puller, record, graph.source_keys)}
            evaluate_papers(evaluation, graph, entrants, options, **truths)
        if file:
            _add_titles(database, record, evaluation)
            file.write(render(evaluation).encode())
    return evaluation


def _truths(record: GraphRecord, options: EvaluateOptions) -> dict[str, pl.DataFrame]:
    kind, tables = Kind(record.kind), {}
    for name in (*_TRUTHS[Kind.CLICKS], *_PAPER_TRUTHS):
        if path := getattr(options, name):
            if name not in _TRUTHS.get(kind, _PAPER_TRUTHS):
                raise UsageError(f"--{name} does not apply to {kind}. Leave it out.")
            tables[name] = read_truth(path, name)
            if kind is Kind.CLICKS and not record.attachment:
                queries = pl.col("key", "value") if name == "judgments" else pl.col("key")
                tables[name] = tables[name].with_columns(query_keys(queries))
    return tables


def _stored_classes(puller: Puller, record: GraphRecord, nodes: pl.Series) -> pl.DataFrame:
    classes = puller.labels(record.layout.sides[0], nodes).select("key", value="class").drop_nulls()
    if not len(classes):
        raise UsageError(
            "There is nothing to compare against. Pass --classes, --related or --texts."
        )
    return classes


def _add_titles(database: Database, record: GraphRecord, evaluation: Evaluation) -> None:
    side = record.layout.side(Kind(record.kind).default_side)
    for lists in evaluation.samples.values():
        for label, found in lists.items():
            titles = keys.titles(database, side, found)
            lists[label] = [titles.get(key) or key for key in found]
