"""Judge lists of results: compute on past clicks, and see how high later clicks' results rank."""

from dataclasses import replace

import numpy as np

from graphsim.engines.holdout import kept_clicks, whole_clicks
from graphsim.engines.vectors import values_at
from graphsim.errors import InputError
from graphsim.evaluate import metrics
from graphsim.evaluate.agreement import PAST
from graphsim.evaluate.options import EvaluateOptions
from graphsim.evaluate.results import Evaluation
from graphsim.evaluate.specs import MeasureSpec, sample, timed_lists
from graphsim.graph.graph import Graph
from graphsim.graph.keys import positions
from graphsim.graph.matrices import Array, Matrix, degrees, entry_rows
from graphsim.graph.top_k import TopK

RANKS = 10
BASELINE = "own clicks"


def evaluate_ranking(
    evaluation: Evaluation,
    graph: Graph,
    specs: list[MeasureSpec],
    options: EvaluateOptions,
    later: Graph | None = None,
) -> None:
    random, is_given = np.random.default_rng(options.seed), later is not None
    if later is None:
        clicks = whole_clicks(graph.weights)
        kept = kept_clicks(clicks, PAST, random)
        past, later = graph.reweighted(kept), graph.reweighted(clicks.data - kept)
    else:
        past = graph.with_sources(later.source_keys)
    wanted = later.on_nodes(past.source_keys, past.target_keys).weights
    if not wanted.nnz:
        if is_given:
            raise InputError("No result of the later clicks is in the graph. Check its columns.")
        evaluation.notes.append("The graph has too few clicks to hold some out.")
        return
    # A click on a result that the past lacks is a miss, so it stays in the total.
    totals = np.zeros(len(past.source_keys))
    totals[positions(past.source_keys, later.source_keys).to_numpy()] = later.weights.sum(axis=1)
    queries = sample(np.flatnonzero(totals), options.most_cases, random)
    lists = timed_lists(specs, past, queries, RANKS, evaluation)
    lists[BASELINE], evaluation.seconds[BASELINE] = _most_clicked(past.weights, queries), 0.0
    gains = {label: _reciprocal_ranks(found, wanted) for label, found in lists.items()}
    is_seen = degrees(past.weights)[queries] > 0
    for name, part in ("all", is_seen | ~is_seen), ("seen", is_seen), ("unseen", ~is_seen):
        if part.any():
            parts = {label: gain[part] for label, gain in gains.items()}
            wholes = dict.fromkeys(parts, totals[queries][part])
            metric = metrics.compare_shares(f"MRR@{RANKS}, {name}", parts, wholes)
            evaluation.metrics.append(replace(metric, section="Rank of the clicked result"))
    how = "the later clicks given" if is_given else f"a random {1 - PAST:.0%} of the clicks"
    evaluation.notes.append(
        f"MRR@{RANKS} is the mean of 1 ÷ the clicked result's rank, over {how}. Of "
        f"{len(queries):,} queries, {np.count_nonzero(~is_seen):,} are unseen: they have no past "
        f"click. '{BASELINE}' ranks by a query's past clicks alone."
    )


def _most_clicked(clicks: Matrix, queries: Array) -> TopK:
    own, lists = clicks[queries], TopK.empty(queries, RANKS)
    rows = entry_rows(own)
    order = np.lexsort((own.indices, -own.data, rows))
    lists.fill(rows[order], own.indices[order], own.data[order])
    return lists


def _reciprocal_ranks(lists: TopK, later: Matrix) -> Array:
    """Sum, for each list, 1 ÷ rank over its query's later clicks."""
    rows, slots = np.nonzero(lists.scores)
    clicks = values_at(later, lists.sources[rows], lists.targets[rows, slots])
    return np.bincount(rows, clicks / (slots + 1), len(lists.sources))
