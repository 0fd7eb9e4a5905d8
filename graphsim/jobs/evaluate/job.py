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
from graphsim.evaluate.references import evaluate_hidden_references
from graphsim.evaluate.report import render
from graphsim.evaluate.results import Evaluation
from graphsim.evaluate.specs import COMPARED_BY_DEFAULT, COMPARED_ON_HIDDEN_REFERENCES, MeasureSpec
from graphsim.ingest.rows import query_keys
from graphsim.ingest.side_files import read_truth
from graphsim.jobs.evaluate.held_out import held_out_items, later_clicks
from graphsim.jobs.load.side_data import bid_terms
from graphsim.jobs.read.export import replacing
from graphsim.store import attached, catalog, keys
from graphsim.store.catalog import GraphRecord
from graphsim.store.choices import choices_among
from graphsim.store.database import Database
from graphsim.store.pull import Puller, titled_among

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
    named = dict.fromkeys(measures)
    specs = [MeasureSpec.parse(text, kind, options.leaves_one_out) for text in named]
    _check_item_options(record, specs, options)
    attached.check_nodes(database, record.layout)
    truths = _truths(record, options)
    if truths and specs and all(spec.lists_results for spec in specs):
        raise UsageError(f"--{next(iter(truths))} judges rewrites, not results. Leave it out.")
    evaluation, puller = Evaluation(name, kind.value), Puller(database, record, with_rates=True)
    later = later_clicks(database, record, options)
    test = held_out_items(database, record, options, evaluation.notes)
    # Opened first, so that a wrong path shows before the work and not after it.
    with replacing(Path(report)) if report else nullcontext() as file:
        graph = puller.whole()
        if not graph.weights.nnz:
            raise InputError(f"The graph {name!r} has no edge with a positive weight. Load some.")
        if not kind.two_sided and not (truths or options.hide_references):
            truths = _stored_classes(puller, record, graph.source_keys)
        hides = options.hide_references or (kind is Kind.CITATIONS and not truths)
        usual = COMPARED_ON_HIDDEN_REFERENCES if hides else COMPARED_BY_DEFAULT[kind]
        specs = specs or [MeasureSpec.parse(text, kind, options.leaves_one_out) for text in usual]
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
            choices = None
            if not options.leaves_one_out or any(spec.recent for spec in specs):
                choices = choices_among(database, record, graph.source_keys, graph.target_keys)
            evaluate_items(evaluation, graph, specs, options, choices, test, skip_slow=not named)
        else:
            if truths:
                evaluate_papers(evaluation, graph, specs, options, **truths)
            if hides:
                titled = titled_among(database, record.layout.sources, graph.source_keys)
                only = titled if len(titled) else None
                evaluate_hidden_references(evaluation, graph, specs, options, only)
        if file:
            _add_titles(database, record, evaluation)
            file.write(render(evaluation).encode())
    return evaluation


def _truths(record: GraphRecord, options: EvaluateOptions) -> dict[str, pl.DataFrame]:
    kind, tables = record.layout.kind, {}
    if options.hide_references and kind is not Kind.CITATIONS:
        raise UsageError(f"--hide-references does not apply to {kind}. Leave it out.")
    for name in (*_TRUTHS[Kind.CLICKS], *_PAPER_TRUTHS):
        if path := getattr(options, name):
            if name not in _TRUTHS.get(kind, _PAPER_TRUTHS):
                raise UsageError(f"--{name} does not apply to {kind}. Leave it out.")
            tables[name] = read_truth(path, name)
            if kind is Kind.CLICKS and not record.attachment:
                queries = pl.col("key", "value") if name == "judgments" else pl.col("key")
                tables[name] = tables[name].with_columns(query_keys(queries))
    return tables


def _check_item_options(
    record: GraphRecord, specs: list[MeasureSpec], options: EvaluateOptions
) -> None:
    if record.kind != Kind.ITEMS and options.item_flags:
        raise UsageError(
            f"{options.item_flags[0]} is for users' items, and does not apply to {record.kind}. "
            "Leave it out."
        )
    needing_times = [repr(spec.label) for spec in specs if spec.recent]
    if options.split == "time":
        needing_times.insert(0, "--split 'time'")
    if needing_times and not record.has_times:
        cure = "Load the items again with --time and --replace"
        if record.attachment:
            cure = "An attached graph has none: load the items into a new graph with --time"
        instead = "use --split 'random'" if options.split == "time" else "leave out recent"
        raise UsageError(
            f"{needing_times[0]} needs to know when items were chosen, and the graph "
            f"{record.graph!r} has no times. {cure}, or {instead}."
        )


def _stored_classes(
    puller: Puller, record: GraphRecord, nodes: pl.Series
) -> dict[str, pl.DataFrame]:
    classes = puller.labels(record.layout.sources, nodes).select("key", value="class").drop_nulls()
    if not len(classes) and record.kind != Kind.CITATIONS:
        raise UsageError(
            "There is nothing to compare against. Pass --classes, --related or --texts."
        )
    return {"classes": classes} if len(classes) else {}


def _add_titles(database: Database, record: GraphRecord, evaluation: Evaluation) -> None:
    side = record.layout.side(record.layout.kind.default_side)
    for lists in evaluation.samples.values():
        for label, found in lists.items():
            titles = keys.titles(database, side, found)
            lists[label] = [titles.get(key) or key for key in found]
