"""This module evaluates top-N recommendation by leave-one-out (Lin's thesis, Section 6.7)."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from graphsim.engines.basket import best_items, dense_rows, gcp_scores, item_graph_rows
from graphsim.engines.plan import blocks
from graphsim.errors import InputError
from graphsim.evaluate import metrics
from graphsim.evaluate.options import EvaluateOptions
from graphsim.evaluate.results import Evaluation
from graphsim.evaluate.specs import MeasureSpec, add_curve, add_samples, sample
from graphsim.graph.graph import Graph, View
from graphsim.graph.matrices import Array, degrees
from graphsim.graph.top_k import TopK
from graphsim.runtime import progress
from graphsim.runtime.threads import for_each, in_order

N = 10
POPULAR = "most popular"
_DENSE_ITEMS = 16_000  # an item graph of 1 GB

BasketScores = Callable[[Array], Array]


def split(graph: Graph, users: Array, random: np.random.Generator) -> tuple[Graph, Array]:
    """Return the graph without one random item of each user, and those items."""
    weights = graph.weights
    held_out = weights.indices[weights.indptr[users] + random.integers(degrees(weights)[users])]
    return graph.without(users, held_out), held_out


def evaluate_items(
    evaluation: Evaluation, graph: Graph, specs: list[MeasureSpec], options: EvaluateOptions
) -> None:
    random = np.random.default_rng(options.seed)
    users = sample(np.flatnonzero(degrees(graph.weights) >= 2), options.sample, random)
    if not len(users):
        raise InputError("No user has two items, so none can be held out. Load more data.")
    hits: defaultdict[str, Array] = defaultdict(lambda: np.zeros((len(users), N)))
    lists: dict[str, TopK] = {}
    watch = progress.Stopwatch()
    with progress.step("Recommending", options.splits * (len(specs) + 1)) as advance:
        for _ in range(options.splits):
            training, held_out = split(graph, users, random)
            for spec in (None, *specs):
                label = spec.label if spec else POPULAR
                with watch(label):
                    lists[label] = found = _recommendations(training, users, spec)
                hits[label] += (
                    (found.targets == held_out[:, None]) & (found.scores > 0)
                ) / options.splits
                advance(1)
    evaluation.seconds = {
        label: round(total / options.splits, 3) for label, total in watch.seconds.items()
    }
    # Splits share their users, so each user counts once, with their mean over the splits.
    evaluation.metrics += [
        metrics.compare(f"HR@{N}", {label: found.sum(axis=1) for label, found in hits.items()}),
        metrics.compare(
            f"ARHR@{N}", {label: metrics.reciprocal_rank(found) for label, found in hits.items()}
        ),
    ]
    curve = {label: found.mean(axis=0).cumsum().tolist() for label, found in hits.items()}
    add_curve(evaluation, "Hit rate within n", curve)
    evaluation.notes.append(
        f"{len(users):,} users, one item held out from each, {options.splits} splits."
    )
    add_samples(evaluation, View(graph, compares_targets=True), lists, random, of_users=True)


def _basket_scorer(training: Graph, spec: MeasureSpec | None) -> BasketScores:
    view = View(training, compares_targets=True)
    counts = degrees(view.links).astype(float)
    if spec is None:
        return lambda basket: counts.copy()
    if spec.measure:
        lists = spec.lists(training, np.arange(view.size), min(spec.top_k, view.size))
        stored = lists.matrix(view.size)
        return lambda basket: np.asarray(stored[basket].sum(axis=0))

    def rows(items: Array) -> Array:
        return dense_rows(item_graph_rows(view, items)[0])

    together = _precomputed(rows, view.size) if view.size <= _DENSE_ITEMS else rows
    return lambda basket: gcp_scores(together(basket), counts[basket], basket, spec.depth, N)


def _precomputed(rows: Callable[[Array], Array], size: int) -> Callable[[Array], Array]:
    """Compute all rows of a square matrix ahead, and return a function that looks them up."""
    matrix = np.empty((size, size), np.float32)

    def fill(items: Array) -> None:
        matrix[items] = rows(items)

    for_each(fill, blocks(np.arange(size)))
    return matrix.__getitem__


def _recommendations(training: Graph, users: Array, spec: MeasureSpec | None) -> TopK:
    score_basket = _basket_scorer(training, spec)
    lists, weights = TopK.empty(users, N), training.weights

    def recommend(user: int) -> tuple[Array, Array]:
        basket = weights.indices[weights.indptr[user] : weights.indptr[user + 1]]
        scores = score_basket(basket)
        scores[basket] = 0
        best = best_items(scores, N)
        return best, scores[best]

    for row, (best, scores) in enumerate(in_order(recommend, users)):
        lists.targets[row, : len(best)], lists.scores[row, : len(best)] = best, scores
    return lists
