"""This module evaluates recommenders: by test data, a split, or leave-one-out (Lin, 6.7)."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from graphsim.engines import basket
from graphsim.engines.top_n import POPULAR
from graphsim.errors import InputError, TooLargeError
from graphsim.evaluate import splits, top_n
from graphsim.evaluate.options import EvaluateOptions
from graphsim.evaluate.recommending import DENSE_ITEMS, MOST_POPULAR, recommendations
from graphsim.evaluate.results import Evaluation
from graphsim.evaluate.specs import SAMPLE_LENGTH, MeasureSpec, add_curve, add_samples, sample
from graphsim.evaluate.splits import Split
from graphsim.graph.choices import Choices
from graphsim.graph.graph import Graph, View
from graphsim.graph.matrices import Array, degrees
from graphsim.graph.top_k import TopK
from graphsim.measures.recommenders import EASE
from graphsim.runtime import progress
from graphsim.text.words import with_noun

_SECTION = "Held-out items"
_QUICK_EASE_NODES = 10_000
_QUICK_GCP_STEPS = 2e10  # about two minutes on two cores


def evaluate_items(
    evaluation: Evaluation,
    graph: Graph,
    specs: list[MeasureSpec],
    options: EvaluateOptions,
    choices: Choices | None = None,
    test: Graph | None = None,
    skip_slow: bool = False,
) -> None:
    """`choices` adds times and ratings of 0 to the graph. `skip_slow` suits the default specs."""
    random = np.random.default_rng(options.seed)
    choices = choices or Choices.of_graph(graph)
    rounds: Iterable[Split]
    if options.leaves_one_out:
        users = sample(np.flatnonzero(degrees(graph.weights) >= 2), options.most_cases, random)
        if not len(users):
            raise InputError("No user has two items, so none can be held out. Load more data.")
        liked = splits.keeping(choices, choices.weights.data > 0)
        rounds = (splits.one_item_each(graph, liked, users, random) for _ in range(options.rounds))
        evaluation.notes.append(
            f"{len(users):,} users, one item held out from each, {options.rounds} splits."
        )
    else:
        split = _split(graph, choices, test, options, random)
        users, rounds = sample(split.users, options.sample or len(split.users), random), [split]
        evaluation.notes += [*split.notes, f"Judged {with_noun(len(users), 'user')}."]
    if skip_slow:
        specs = _quick_specs(evaluation, specs, graph, users, options.rounds)
    evaluation.notes += _notes_on_lists(specs, len(graph.target_keys))
    heads = _judge(evaluation, rounds, specs, users, options)
    add_samples(evaluation, View(graph, compares_targets=True), heads, random, of_users=True)


def _split(
    graph: Graph,
    choices: Choices,
    test: Graph | None,
    options: EvaluateOptions,
    random: np.random.Generator,
) -> Split:
    cure = "Change --test-share, or load more data."
    if test is not None:
        split = splits.given(graph, choices, test)
        cure = "Give other items of the graph's users, or use --split 'random'."
    elif options.split == "time":
        split = splits.by_time(graph, choices, options.held_out_share)
        cure = "Where each user is one order, use --split 'random'. Or change --test-share."
    else:
        split = splits.at_random(graph, choices, options.held_out_share, random)
    if not len(split.users):
        found = " ".join(split.notes)
        raise InputError(f"No user has both a training item and a test item. {found} {cure}")
    return split


def _judge(
    evaluation: Evaluation,
    rounds: Iterable[Split],
    specs: list[MeasureSpec],
    users: Array,
    options: EvaluateOptions,
) -> dict[str, TopK]:
    """Add the metrics, and return the first slots of the last round's lists."""
    labels, k = [MOST_POPULAR, *(spec.label for spec in specs)], options.cutoff
    by_round: dict[str, list[top_n.Judged]] = {label: [] for label in labels}
    seconds, heads = dict.fromkeys(labels, 0.0), {}
    filled_up: Counter[str] = Counter()
    with progress.step("Recommending", options.rounds * len(labels)) as advance:
        for split in rounds:
            for found in recommendations(split, specs, users, k, not options.leaves_one_out):
                by_round[found.label].append(top_n.judge(split, found.lists))
                seconds[found.label] += found.seconds / options.rounds
                filled_up[found.label] += int((found.lists.scores == POPULAR).sum())
                heads[found.label] = found.lists.keeping(found.lists.scores != 0, SAMPLE_LENGTH)
                advance(1)
    judged = {label: top_n.Judged.mean_of(found) for label, found in by_round.items()}
    evaluation.seconds = {label: round(mean, 3) for label, mean in seconds.items()}
    curve = {label: one.recall_within.tolist() for label, one in judged.items()}
    if options.leaves_one_out:
        evaluation.metrics += top_n.compared(judged, k, one_test_item=True)
        add_curve(evaluation, "Hit rate within n", curve)
    else:
        evaluation.metrics += [replace(m, section=_SECTION) for m in top_n.compared(judged, k)]
        add_curve(evaluation, "Recall within n", curve)
    if counts := [f"{label} {filled_up[label]:,}" for label in labels[1:] if filled_up[label]]:
        evaluation.notes.append(
            f"Slots filled up with popular items, of {len(users) * k:,}: {'; '.join(counts)}."
        )
    return {label: heads[label] for label in labels}


def _quick_specs(
    evaluation: Evaluation, specs: list[MeasureSpec], graph: Graph, users: Array, rounds: int
) -> list[MeasureSpec]:
    quick = []
    for spec in specs:
        try:
            reason = _why_slow(spec, graph, users, rounds)
        except TooLargeError as error:
            evaluation.notes.append(f"Left out {spec.label}: {error.message}")
            continue
        if reason:
            evaluation.notes.append(
                f"Left out {spec.label}, which is slow {reason}. Name it as a measure to try it."
            )
        else:
            quick.append(spec)
    return quick


def _why_slow(spec: MeasureSpec, graph: Graph, users: Array, rounds: int) -> str | None:
    """Go by size and not by the clock, so that a graph gets the same table in every run."""
    if isinstance(spec.measure, EASE) and min(graph.weights.shape) > _QUICK_EASE_NODES:
        return f"with over {_QUICK_EASE_NODES:,} of both users and items"
    if spec.measure:
        spec.measure.plan(spec.measure.view(graph))  # raises if the memory is too small
    else:
        sizes, items = degrees(graph.weights)[users], len(graph.target_keys)
        if items > DENSE_ITEMS:
            return f"with over {DENSE_ITEMS:,} items"
        if float(sizes.sum()) * items * rounds > _QUICK_GCP_STEPS:
            return "for this many users and items"
        basket.check_size(int(sizes.max()), items, spec.depth)
    return None


def _notes_on_lists(specs: list[MeasureSpec], catalogue: int) -> list[str]:
    by_length = defaultdict(list)
    for spec in specs:
        if spec.measure:
            by_length[spec.top_k].append(spec.label)
    lengths = [f"{length} for {', '.join(labels)}" for length, labels in by_length.items()]
    notes = [f"Length of each item's list (top_k): {'; '.join(lengths)}."] if lengths else []
    most_popular = with_noun(top_n.top_percent(catalogue), "item")
    return [
        *notes,
        f"Coverage is the share of {with_noun(catalogue, 'item')} in any list; popular share, "
        f"the slots that go to the top {most_popular}. Neither has an interval or a winner.",
    ]
