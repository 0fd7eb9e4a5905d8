"""Compare measures on a stored graph. It only reads."""

import os
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path

import polars as pl

from graphsim.domain.kinds import Kind
from graphsim.errors import InputError, UsageError
from graphsim.evaluate.agreement import evaluate_agreement
from graphsim.evaluate.clicks import evaluate_clicks
from graphsim.evaluate.items import evaluate_items
from graphsim.evaluate.options import EvaluateOptions
from graphsim.evaluate.papers import evaluate_papers
from graphsim.evaluate.ranking import evaluate_ranking
from graphsim.evaluate.report import render
from graphsim.evaluate.results import Evaluation
from graphsim.evaluate.specs import COMPARED_BY_DEFAULT, MeasureSpec
from graphsim.graph.graph import Graph
from graphsim.ingest.log import read_log
from graphsim.ingest.opening import scratch_folder
from graphsim.ingest.options import ClickOptions
from graphsim.ingest.rows import query_keys
from graphsim.ingest.side_files import read_truth
from graphsim.ingest.sources import open_files, open_sources
from graphsim.jobs.load.planning import plan_load
from graphsim.jobs.load.side_data import bid_terms
from graphsim.jobs.read.export import replacing
from graphsim.store import attached, catalog, keys
from graphsim.store.catalog import GraphRecord
from graphsim.store.database import Database
from graphsim.store.pull import Puller

_PAPER_TRUTHS = ("classes", "related", "texts")
_BY_PEOPLE = "Against held-out clicks, each person counts once for a query, for every measure."
_TRUTHS = {Kind.CLICKS: ("judgments", "categories"), Kind.ITEMS: ()}


def evaluate(
    database: Database,
    name: str,
    measures: Iterable[str],
    options: EvaluateOptions,
    report: str | os.PathLike[str] | None,
) -> Evaluation:
    record = catalog.graph(database, name)
    kind = record.layout.kind
    specs = [
        MeasureSpec.parse(text, kind)
        for text in dict.fromkeys(measures) or COMPARED_BY_DEFAULT[kind]
    ]
    attached.check_nodes(database, record.layout)
    truths = _truths(record, options)
    if truths and all(spec.lists_results for spec in specs):
        raise UsageError(f"--{next(iter(truths))} judges rewrites, not results. Leave it out.")
    later = _later_clicks(database, record, options)
    evaluation, puller = Evaluation(name, kind.value), Puller(database, record, with_rates=True)
    # Opened first, so that a wrong path shows before the work and not after it.
    with replacing(Path(report)) if report else nullcontext() as file:
        graph = puller.whole()
        if not graph.weights.nnz:
            raise InputError(f"The graph {name!r} has no edge with a positive weight. Load some.")
        whole = graph
        if any(spec.measure and spec.measure.uses_titles for spec in specs):
            texts = [puller.texts_of(side) for side in record.layout.sides]
            graph, whole = (
                graph.with_texts(texts[0], texts[-1], adding) for adding in (False, True)
            )
        if kind is Kind.CLICKS:
            if record.person_salt:
                evaluation.notes.append(_BY_PEOPLE)
            if rewriting := [spec for spec in specs if not spec.lists_results]:
                evaluate_agreement(evaluation, puller.by_people(graph), rewriting, options, later)
                bids = bid_terms(database, record)
                evaluate_clicks(evaluation, graph, rewriting, options, bids, **truths)
            if ranking := [spec for spec in specs if spec.lists_results]:
                evaluate_ranking(evaluation, puller.by_people(whole), ranking, options, later)
        elif kind is Kind.ITEMS:
            evaluate_items(evaluation, graph, specs, options)
        else:
            truths = truths or {"classes": _stored_classes(puller, record, graph.source_keys)}
            evaluate_papers(evaluation, graph, specs, options, **truths)
        if file:
            _add_titles(database, record, evaluation)
            file.write(render(evaluation).encode())
    return evaluation


def _truths(record: GraphRecord, options: EvaluateOptions) -> dict[str, pl.DataFrame]:
    kind, tables = record.layout.kind, {}
    for name in (*_TRUTHS[Kind.CLICKS], *_PAPER_TRUTHS):
        if path := getattr(options, name):
            if name not in _TRUTHS.get(kind, _PAPER_TRUTHS):
                raise UsageError(f"--{name} does not apply to {kind}. Leave it out.")
            tables[name] = read_truth(path, name)
            if kind is Kind.CLICKS and not record.attachment:
                queries = pl.col("key", "value") if name == "judgments" else pl.col("key")
                tables[name] = tables[name].with_columns(query_keys(queries))
    return tables


def _later_clicks(
    database: Database, record: GraphRecord, options: EvaluateOptions
) -> Graph | None:
    if options.later is None and options.later_graph is None:
        return None
    if record.kind != Kind.CLICKS:
        raise UsageError(f"Later clicks do not apply to {record.kind}. Leave them out.")
    if options.later is not None and options.later_graph is not None:
        raise UsageError("Give --later or --later-graph, not both.")
    if options.later == "":
        raise UsageError("--later is empty. Give it a file, or leave it out.")
    if options.later is not None:
        return _read_clicks(database, record, options.later)
    other = catalog.graph(database, str(options.later_graph))
    if other.kind != Kind.CLICKS or other.graph == record.graph:
        raise UsageError(
            f"--later-graph must name another click graph, and {other.graph!r} is none."
        )
    attached.check_nodes(database, other.layout)
    puller = Puller(database, other)
    return puller.by_people(puller.whole())


def _read_clicks(database: Database, record: GraphRecord, path: str) -> Graph:
    plan, loads = plan_load(ClickOptions()), catalog.loads(database, record.graph)
    with scratch_folder() as scratch:
        try:
            sources = open_sources(open_files([path], plan, scratch), plan, scratch)
            edges = list(read_log([(s, 0) for s in sources], plan.log, scratch).edges)
        except InputError as error:
            raise InputError(
                f"{error.message} --later takes no load options: where the file needs some, "
                "load it as a graph of its own and pass --later-graph."
            ) from error
    for source in sources:
        if any(source.digest in load.digests for load in loads):
            raise UsageError(
                f"{source.name} is loaded in {record.graph!r}, so the measures have seen it. "
                "Give --later a file that is not."
            )
    if not edges:
        raise InputError(f"{path} holds no clicks. Check it with 'graphsim load clicks --dry-run'.")
    return Graph.from_edges(Kind.CLICKS, pl.concat(edges).select("source", "target", "weight"))


def _stored_classes(puller: Puller, record: GraphRecord, nodes: pl.Series) -> pl.DataFrame:
    classes = puller.labels(record.layout.sources, nodes).select("key", value="class").drop_nulls()
    if not len(classes):
        raise UsageError(
            "There is nothing to compare against. Pass --classes, --related or --texts."
        )
    return classes


def _add_titles(database: Database, record: GraphRecord, evaluation: Evaluation) -> None:
    side = record.layout.side(record.layout.kind.default_side)
    for lists in evaluation.samples.values():
        for label, found in lists.items():
            titles = keys.titles(database, side, found)
            lists[label] = [titles.get(key) or key for key in found]
