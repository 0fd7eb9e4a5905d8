"""This module judges users' top-k lists by their test items, with LightGCN's definitions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from graphsim.engines.top_n import by_popularity
from graphsim.evaluate import metrics
from graphsim.evaluate.results import Metric
from graphsim.evaluate.splits import Split, are_entries
from graphsim.graph.graph import Graph
from graphsim.graph.matrices import Array
from graphsim.graph.top_k import TopK


@dataclass(frozen=True, eq=False)
class Judged:
    """One recommender's figures. The first three have a value for each user."""

    recall: Array
    ndcg: Array
    reciprocal_rank: Array
    recall_within: Array
    """The mean recall of the first 1, 2 and so on to k slots."""
    coverage: float
    popular_share: float

    @classmethod
    def mean_of(cls, splits: "list[Judged]") -> Self:
        """Splits share their users, so each user counts once, with their mean over the splits."""
        return cls(
            np.mean([one.recall for one in splits], axis=0),
            np.mean([one.ndcg for one in splits], axis=0),
            np.mean([one.reciprocal_rank for one in splits], axis=0),
            np.mean([one.recall_within for one in splits], axis=0),
            float(np.mean([one.coverage for one in splits])),
            float(np.mean([one.popular_share for one in splits])),
        )


def popular_items(graph: Graph) -> Array:
    """Return the items that have any user, the most chosen first."""
    return by_popularity(np.bincount(graph.weights.indices, minlength=len(graph.target_keys)))


def top_percent(catalogue: int) -> int:
    return max(catalogue // 100, 1)


def judge(split: Split, lists: TopK) -> Judged:
    is_filled, catalogue = lists.scores != 0, len(split.graph.target_keys)
    hits = is_filled & are_entries(split.held_out, lists.sources[:, None], lists.targets)
    test_items, k = split.test_items[lists.sources], hits.shape[1]
    gains = 1 / np.log2(np.arange(k) + 2)
    ideal = gains.cumsum()[np.minimum(test_items, k) - 1]
    slots = np.bincount(lists.targets[is_filled], minlength=catalogue)
    most_popular = popular_items(split.graph)[: top_percent(catalogue)]
    return Judged(
        recall=hits.sum(axis=1) / test_items,
        ndcg=hits @ gains / ideal,
        reciprocal_rank=metrics.reciprocal_rank(hits),
        recall_within=(hits / test_items[:, None]).mean(axis=0).cumsum(),
        coverage=np.count_nonzero(slots) / catalogue,
        popular_share=slots[most_popular].sum() / max(slots.sum(), 1),
    )


def compared(judged: Mapping[str, Judged], k: int, one_test_item: bool = False) -> list[Metric]:
    """With one test item a user, recall is the hit rate, and goes by that name."""
    recall = {label: one.recall for label, one in judged.items()}
    if one_test_item:
        ranks = {label: one.reciprocal_rank for label, one in judged.items()}
        found = [metrics.compare(f"HR@{k}", recall), metrics.compare(f"ARHR@{k}", ranks)]
    else:
        found = [metrics.compare(f"Recall@{k}", recall)]
    users = len(next(iter(recall.values())))
    coverage = {label: one.coverage for label, one in judged.items()}
    popular_share = {label: one.popular_share for label, one in judged.items()}
    return [
        *found,
        metrics.compare(f"NDCG@{k}", {label: one.ndcg for label, one in judged.items()}),
        metrics.describe("coverage", coverage, users),
        metrics.describe("popular share", popular_share, users),
    ]
