"""Evaluate query rewrites as SimRank++ does in Section 9, and Co-HITS in Section 5.2."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import polars as pl
from scipy.sparse import csgraph

from graphsim.engines.rewrites import CANDIDATES, RewriteFilter
from graphsim.errors import InputError
from graphsim.evaluate import metrics
from graphsim.evaluate.options import EvaluateOptions
from graphsim.evaluate.results import Curve, Evaluation
from graphsim.evaluate.specs import MeasureSpec, add_curve, add_samples, sample, timed_lists
from graphsim.graph.graph import Graph, View
from graphsim.graph.keys import nodes_of
from graphsim.graph.matrices import Array, degrees
from graphsim.graph.top_k import TopK
from graphsim.runtime import progress

DEPTH = 5
_RANKS = 10
_ATTEMPTS_PER_TRIAL = 50


@dataclass(frozen=True)
class Trial:
    """A trial removes the edges that tie a query to two others. A measure must still order them."""

    query: int
    better: int
    worse: int
    graph: Graph


def evaluate_clicks(
    evaluation: Evaluation,
    graph: Graph,
    specs: list[MeasureSpec],
    options: EvaluateOptions,
    bid_terms: pl.Series | None = None,
    judgments: pl.DataFrame | None = None,
    categories: pl.DataFrame | None = None,
) -> None:
    """`judgments` has key, value and grade; `categories` has key and value."""
    view, random = View(graph), np.random.default_rng(options.seed)
    sampled = sample(np.flatnonzero(degrees(view.links)), options.most_cases, random)
    judged, categorised = (
        _known(view, table, options.most_cases, random) for table in (judgments, categories)
    )
    sources = np.unique(np.concatenate([sampled, judged, categorised]))
    pipeline = RewriteFilter(view.keys, options.language, bid_terms)
    candidates = timed_lists(specs, graph, sources, CANDIDATES, evaluation)

    def rewrites(nodes: Array, k: int) -> dict[str, TopK]:
        rows = np.searchsorted(sources, nodes)
        return {label: pipeline(lists[rows], k) for label, lists in candidates.items()}

    shown = rewrites(sampled, DEPTH)
    depths = {label: (lists.scores > 0).sum(axis=1) for label, lists in shown.items()}
    evaluation.metrics += [
        metrics.compare("coverage", {label: depth > 0 for label, depth in depths.items()}),
        metrics.compare("depth", depths, most=DEPTH),
    ]
    at_least = range(1, DEPTH + 1)
    shares = {
        label: [float(np.mean(depth >= n)) for n in at_least] for label, depth in depths.items()
    }
    add_curve(evaluation, "Share of queries with at least n rewrites", shares)
    evaluation.notes.append(
        f"Coverage and depth, on the whole graph: {len(sampled):,} queries; "
        f"up to {DEPTH} rewrites each, without stem duplicates"
        + (", bid terms only." if bid_terms is not None else ".")
    )
    _add_desirability(evaluation, graph, specs, options.trials, random)
    if judgments is not None:
        relevant = judgments.filter(pl.col("grade") <= options.relevant_grade)
        _add_judgments(
            evaluation, view, rewrites(judged, DEPTH), set(relevant.select("key", "value").rows())
        )
    if categories is not None:
        _add_categories(evaluation, view, rewrites(categorised, _RANKS), categories)
    add_samples(evaluation, view, shown, random)


def _known(view: View, table: pl.DataFrame | None, most: int, random: np.random.Generator) -> Array:
    if table is None:
        return np.zeros(0, np.int32)
    nodes = np.unique(nodes_of(view.keys, table["key"]))
    if not len(nodes):
        raise InputError(
            "No query of the judgments or categories is in the graph. Check the file's columns."
        )
    return sample(nodes, most, random)


def desirability(view: View, query: int, rewrite: int) -> float:
    """Sum the rewrite's rates on shared documents, and divide by its number of documents (§9.3)."""
    rates = view.rates[[rewrite]]
    return float(rates.multiply(view.links[[query]]).sum() / rates.nnz)


def trials(graph: Graph, count: int, random: np.random.Generator) -> Iterator[Trial]:
    view = View(graph)
    # The query needs a shared result to lose, and another to stay connected by.
    shared_results = view.links @ (degrees(view.opposite.links) > 1)
    eligible = np.flatnonzero(shared_results >= 2)
    for _ in range(count * _ATTEMPTS_PER_TRIAL if len(eligible) else 0):
        query = int(random.choice(eligible))
        results = view.links[[query]].indices
        others = np.setdiff1d(view.opposite.links[results].indices, [query])
        if len(others) < 2:
            continue
        pair = random.choice(others, 2, replace=False)
        wanted = [desirability(view, query, other) for other in pair]
        removed = np.intersect1d(results, view.links[pair].indices)
        if math.isclose(*wanted) or len(removed) == shared_results[query]:
            continue
        rest = graph.without(np.full(len(removed), query), removed)
        component = csgraph.connected_components(View(rest).adjacency(), directed=False)[1]
        if (component[pair] == component[query]).all():
            worse, better = pair[np.argsort(wanted)].tolist()
            yield Trial(query, better, worse, rest)


def _add_desirability(
    evaluation: Evaluation,
    graph: Graph,
    specs: list[MeasureSpec],
    count: int,
    random: np.random.Generator,
) -> None:
    # With no shared result left, these score 0 by definition; the paper leaves them out too.
    # A selective measure lists neither of two such queries, on purpose.
    able = [
        spec
        for spec in specs
        if spec.measure
        and not spec.measure.needs_shared_neighbor
        and not spec.measure.shape.is_selective
    ]
    outcomes: dict[str, list[bool]] = {spec.label: [] for spec in able}
    size, results = len(graph.source_keys), degrees(graph.weights)
    by_degree: list[bool] = []
    with progress.step("Removing edges", count) as advance:
        for trial in islice(trials(graph, count, random), count if able else 0):
            for spec in able:
                lists = spec.lists(trial.graph, np.array([trial.query]), min(size, 10_000))
                scores = lists.matrix(size)
                better, worse = scores[trial.query, trial.better], scores[trial.query, trial.worse]
                outcomes[spec.label].append(better > worse)
            by_degree.append(results[trial.better] < results[trial.worse])
            advance(1)
    if by_degree:
        hits = {label: np.array(found) for label, found in outcomes.items()}
        evaluation.metrics.append(metrics.compare("desirability", hits))
        evaluation.notes.append(
            f"Desirability: {len(by_degree)} edge-removal trials; a tie is a miss, and chance is "
            f"0.5. Picking the rewrite with fewer results scores {np.mean(by_degree):.2f}."
        )


def _pairwise(view: View, lists: TopK, gain: Callable[[str, str], float]) -> Array:
    gains = np.zeros(lists.scores.shape)
    for row, slot in zip(*np.nonzero(lists.scores), strict=True):
        gains[row, slot] = gain(
            view.keys[int(lists.sources[row])], view.keys[int(lists.targets[row, slot])]
        )
    return gains


def _add_judgments(
    evaluation: Evaluation, view: View, lists: dict[str, TopK], relevant: set[tuple[str, ...]]
) -> None:
    hits = {
        label: _pairwise(view, found, lambda *pair: pair in relevant)
        for label, found in lists.items()
    }
    for n in range(1, DEPTH + 1):
        precision = {
            label: metrics.precision_at(hits[label], lists[label].scores > 0, n, np.nan)
            for label in lists
        }
        evaluation.metrics.append(metrics.compare(f"P@{n}", precision))
    # Recall is against the relevant rewrites that any of the measures found.
    pooled = np.hstack([np.where(hits[label] > 0, lists[label].targets, -1) for label in lists])
    pool_size = np.array([len(set(row) - {-1}) for row in pooled.tolist()])
    if pool_size.any():
        some = pool_size > 0
        curve = {
            label: metrics.eleven_point(h[some], pool_size[some]).mean(axis=0).tolist()
            for label, h in hits.items()
        }
        evaluation.curves.append(
            Curve("Precision at 11 levels of recall", "recall", [n / 10 for n in range(11)], curve)
        )
    evaluation.notes.append(
        "P@n is over the rewrites provided; one without a judgment is not relevant."
    )


def _add_categories(
    evaluation: Evaluation, view: View, lists: dict[str, TopK], categories: pl.DataFrame
) -> None:
    paths = defaultdict(list)
    for key, path in categories.select("key", "value").rows():
        paths[key].append(re.split(r"\s*>\s*" if ">" in path else r"\s*/\s*", path.strip("/ ")))

    def closest(query: str, rewrite: str) -> float:
        return max(
            (metrics.path_similarity(a, b) for a in paths[query] for b in paths[rewrite]), default=0
        )

    gains = {label: _pairwise(view, found, closest) for label, found in lists.items()}
    for n in (1, 5, 10):
        precision = {label: metrics.mean_at(found, n) for label, found in gains.items()}
        evaluation.metrics.append(metrics.compare(f"category P@{n}", precision))
    ranks = range(1, _RANKS + 1)
    curve = {
        label: [float(metrics.mean_at(g, n).mean()) for n in ranks] for label, g in gains.items()
    }
    add_curve(evaluation, "Category precision at n", curve)
