"""Judge related papers with no ground truth: hide some references, and count those that return."""

from dataclasses import replace

import numpy as np
import polars as pl

from graphsim.engines.vectors import values_at
from graphsim.errors import InputError
from graphsim.evaluate import metrics
from graphsim.evaluate.options import EvaluateOptions
from graphsim.evaluate.results import Evaluation, Metric
from graphsim.evaluate.specs import TEXT_ALONE, MeasureSpec, add_samples, sample, timed_lists
from graphsim.graph.graph import Graph, View
from graphsim.graph.matrices import Array, Matrix, degrees, scaled, without_zeros
from graphsim.graph.top_k import TopK

N = 10
HIDDEN_SHARE = 0.2
_LEAST_READ = 2
_SECTION = "Hidden references that return"


def evaluate_hidden_references(
    evaluation: Evaluation,
    graph: Graph,
    specs: list[MeasureSpec],
    options: EvaluateOptions,
    titled: pl.Series | None,
) -> None:
    """With `titled`, only citations among those papers are hidden, and only those are listed."""
    random, view = np.random.default_rng(options.seed), View(graph).listing_only(titled)
    is_listed = np.ones(view.size, bool) if view.listed is None else view.listed
    hidden = _some_citations(graph, is_listed, random)
    past = graph.without(*hidden.nonzero())
    papers = sample(np.flatnonzero(degrees(hidden)), options.most_cases, random)
    lists = timed_lists(specs, past, papers, N, evaluation, titled, without_linked=True)
    found = [
        metrics.compare(f"recall@{N}", {k: _recall(one, hidden) for k, one in lists.items()}),
        *_for_reading_lists(past, specs, papers, hidden, is_listed, titled),
        metrics.describe("all ten tie", {k: _ties(one) for k, one in lists.items()}, len(papers)),
    ]
    evaluation.metrics += [replace(metric, section=_SECTION) for metric in found]
    among = "" if titled is None else f" among the {view.listed_count:,} papers with a title"
    evaluation.notes += [
        f"{hidden.nnz:,} citations were hidden: a random {HIDDEN_SHARE:.0%} of those{among}. "
        f"Recall@{N} is the share of a paper's hidden references that are in its list, computed "
        f"with {'' if titled is None else '--only-titled and '}--without-linked.",
        "For a reading list, the paper's other references are given to 'recommend', on lists "
        "computed without --without-linked.",
    ]
    if TEXT_ALONE in lists:
        evaluation.notes.append(f"{TEXT_ALONE} compares titles and abstracts alone.")
    add_samples(evaluation, view, lists, random)


def _some_citations(graph: Graph, is_listed: Array, random: np.random.Generator) -> Matrix:
    """A citation that goes both ways is not hidden, since the other half would give it away."""
    edges = graph.weights.tocoo()
    is_mutual = values_at(graph.weights, edges.col, edges.row) > 0
    possible = np.flatnonzero(is_listed[edges.row] & is_listed[edges.col] & ~is_mutual)
    if not len(possible):
        raise InputError(
            "No paper with a title cites another, so there are no references to hide. Load a "
            "larger export, or pass --classes, --related or --texts."
        )
    chosen = random.choice(possible, max(round(HIDDEN_SHARE * len(possible)), 1), replace=False)
    ends = edges.row[chosen], edges.col[chosen]
    return without_zeros(Matrix((np.ones(len(chosen)), ends), shape=edges.shape))


def _recall(lists: TopK, hidden: Matrix) -> Array:
    rows, slots = np.nonzero(lists.scores)
    hits = values_at(hidden, lists.sources[rows], lists.targets[rows, slots])
    return np.asarray(np.bincount(rows, hits, len(lists.sources)) / degrees(hidden)[lists.sources])


def _ties(lists: TopK) -> float:
    best, last = lists.scores[:, 0], lists.scores[:, -1]
    return float(np.mean((best > 0) & (best == last)))


def _for_reading_lists(
    past: Graph,
    specs: list[MeasureSpec],
    papers: Array,
    hidden: Matrix,
    is_listed: Array,
    titled: pl.Series | None,
) -> list[Metric]:
    read = without_zeros(scaled(View(past, direction="out").links, columns=is_listed))
    papers = papers[degrees(read)[papers] >= _LEAST_READ]
    if not len(papers):
        return []
    recalls = {}
    for spec in specs:
        lists = spec.lists(past, np.unique(read[papers].indices), N, titled)
        recalls[spec.label] = _recall(_best_sums(papers, read, lists), hidden)
    return [metrics.compare(f"recall@{N}, reading list", recalls)]


def _best_sums(papers: Array, read: Matrix, lists: TopK) -> TopK:
    """Add up the lists of what each paper cites, as `recommend` does. The paper itself is new."""
    sums = (read[papers] @ lists.matrix(read.shape[0])).tocoo()
    citing = papers[sums.row]
    is_new = (values_at(read, citing, sums.col) == 0) & (sums.col != citing)
    rows, targets, scores = sums.row[is_new], sums.col[is_new], sums.data[is_new]
    order, best = np.lexsort((targets, -scores, rows)), TopK.empty(papers, N)
    best.fill(rows[order], targets[order], scores[order])
    return best
