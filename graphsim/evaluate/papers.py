"""This module evaluates related papers as Lin's thesis does (Sections 3.3.3 and 5.4.2)."""

from dataclasses import replace

import numpy as np
import polars as pl

from graphsim.engines.cohits import term_counts
from graphsim.engines.steps import unit_rows
from graphsim.errors import InputError
from graphsim.evaluate import metrics
from graphsim.evaluate.options import EvaluateOptions
from graphsim.evaluate.results import Evaluation
from graphsim.evaluate.specs import MeasureSpec, add_curve, add_samples, sample, timed_lists
from graphsim.graph.graph import Graph, View
from graphsim.graph.keys import positions
from graphsim.graph.matrices import Array, Matrix, degrees, scaled
from graphsim.graph.top_k import TopK

N = 10
_RANKS = range(1, N + 1)


def evaluate_papers(
    evaluation: Evaluation,
    graph: Graph,
    specs: list[MeasureSpec],
    options: EvaluateOptions,
    classes: pl.DataFrame | None = None,
    related: pl.DataFrame | None = None,
    texts: pl.DataFrame | None = None,
) -> None:
    """Judge the lists against each given ground truth, a table with the columns key and value."""
    view, random = View(graph), np.random.default_rng(options.seed)
    # A truth is two matrices. A pair's gain is the dot product of its rows in them.
    truths: dict[str, tuple[Matrix, Matrix]] = {}
    if classes is not None:
        truths["classes"] = (_incidence(view, classes, classes["value"].unique().sort()),) * 2
    if related is not None:
        itself = pl.DataFrame({"key": view.keys, "value": view.keys})
        truths["related"] = (
            _incidence(view, related, view.keys),
            _incidence(view, itself, view.keys),
        )
    if texts is not None:
        truths["texts"] = (tfidf(view, texts, options.language),) * 2
    known = {name: np.flatnonzero(degrees(own)) for name, (own, _) in truths.items()}
    for name in (name for name, nodes in known.items() if not len(nodes)):
        raise InputError(f"No key of the {name} is in the graph. Check the file's columns.")
    chosen = {name: sample(nodes, options.most_cases, random) for name, nodes in known.items()}
    sources = np.unique(np.concatenate(list(chosen.values())))
    lists = timed_lists(specs, graph, sources, N, evaluation)
    for name, (own, other) in truths.items():
        rows = np.searchsorted(sources, chosen[name])
        gains = {label: _gains(own, other, found)[rows] for label, found in lists.items()}
        if name == "texts":
            by_rank = {label: [metrics.mean_at(g, n) for n in _RANKS] for label, g in gains.items()}
            cosines = {label: values[-1] for label, values in by_rank.items()}
            evaluation.metrics.append(metrics.compare("TF-IDF cosine", cosines))
        else:
            listed = {label: found.scores[rows] > 0 for label, found in lists.items()}
            wanted = np.minimum(degrees(own)[chosen[name]], N) if name == "related" else N
            prefix = "related " if name == "related" else ""
            by_rank = _add_precision(evaluation, prefix, gains, listed, wanted)
        _add_overall(evaluation, name, by_rank)
        evaluation.notes.append(f"Against {name}: {len(rows):,} papers, {N} slots each.")
    evaluation.notes.append(f"ROA is each measure's OA over that of {specs[0].label}.")
    add_samples(evaluation, view, lists, random)


def _incidence(view: View, table: pl.DataFrame, values: pl.Series) -> Matrix:
    ends = pl.DataFrame(
        {"row": positions(view.keys, table["key"]), "column": positions(values, table["value"])}
    )
    rows, columns = ends.drop_nulls().unique().to_numpy().T
    return Matrix((np.ones(len(rows)), (rows, columns)), shape=(view.size, len(values)))


def tfidf(view: View, texts: pl.DataFrame, language: str) -> Matrix:
    """Return unit rows of term frequency × log(documents ÷ documents with the term)."""
    counts, _ = term_counts(texts["value"], language)
    numbers = pl.int_range(len(texts), eager=True).cast(pl.String)
    counts = _incidence(view, texts.with_columns(value=numbers), numbers) @ counts
    documents = max(np.count_nonzero(degrees(counts)), 1)
    with_term = np.maximum(np.bincount(counts.indices, minlength=counts.shape[1]), 1)
    return unit_rows(scaled(counts, columns=np.log(documents / with_term)))


def _gains(own: Matrix, other: Matrix, lists: TopK) -> Array:
    products = own[np.repeat(lists.sources, N)].multiply(other[lists.targets.ravel()]).sum(axis=1)
    gains: Array = np.minimum(products, 1).reshape(-1, N) * (lists.scores > 0)
    return gains


def _add_precision(
    evaluation: Evaluation,
    prefix: str,
    hits: dict[str, Array],
    listed: dict[str, Array],
    wanted: Array | int,
) -> dict[str, list[Array]]:
    by_rank = {
        k: [metrics.precision_at(h, listed[k], n, 0.0) for n in _RANKS] for k, h in hits.items()
    }
    precision = {label: values[-1] for label, values in by_rank.items()}
    recall = {label: found.sum(axis=1) / wanted for label, found in hits.items()}
    f_score = {label: metrics.f_score(precision[label], recall[label]) for label in hits}
    for name, values in (("precision", precision), ("recall", recall), ("F", f_score)):
        evaluation.metrics.append(metrics.compare(prefix + name, values))
    return by_rank


def _add_overall(evaluation: Evaluation, truth: str, by_rank: dict[str, list[Array]]) -> None:
    overall = {label: np.mean(values, axis=0) for label, values in by_rank.items()}
    suffix = "" if truth == "classes" else f" ({truth})"
    evaluation.metrics.append(accuracy := metrics.compare(f"OA{suffix}", overall))
    baseline = next(iter(overall.values()))
    if baseline.any():
        ratios = {label: metrics.ratio(values, baseline) for label, values in overall.items()}
        # The same comparison on another scale, so the same winner.
        compared = metrics.compare(
            f"ROA{suffix}", ratios, most=len(baseline) / baseline.sum() * 1.000001
        )
        evaluation.metrics.append(replace(compared, winner=accuracy.winner))
    curve = {
        label: [float(at_rank.mean()) for at_rank in values] for label, values in by_rank.items()
    }
    title = (
        "TF-IDF cosine of the first n" if truth == "texts" else f"Precision at n, against {truth}"
    )
    add_curve(evaluation, title, curve)
