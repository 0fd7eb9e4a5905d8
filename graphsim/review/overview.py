"""The page keeps this overview in memory, so that no answer has to read the whole graph."""

from dataclasses import dataclass
from typing import Any, Self

import polars as pl

from graphsim.domain.decisions import Decisions
from graphsim.engines.estimator import Estimator
from graphsim.jobs.read.stored import check_all_lists
from graphsim.review.reasons import held_estimator
from graphsim.runtime import progress
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.decisions import decisions_for
from graphsim.store.lists import Lists
from graphsim.store.traffic import by_traffic

QUEUE_LENGTH = 5_000
SEARCHED_NODES = 2_000_000
_LISTS_AT_ONCE = 4_000


@dataclass(frozen=True)
class Overview:
    result: ResultRecord
    nodes: pl.DataFrame
    """The key and lower-case text of the busiest nodes, in that order."""
    queue: list[tuple[str, str]]
    """The pairs to review. It is empty for a result that has no queue."""
    estimator: Estimator[Any] | None

    @classmethod
    def read(cls, database: Database, record: GraphRecord, result: ResultRecord) -> Self:
        check_all_lists(database, record, result)
        lists = Lists.of(database, record, result)
        nodes, queue = by_traffic(database, lists.side), []
        if has_queue(result):
            queue = _riskiest(lists, nodes, decisions_for(database, result))
        text = pl.concat_str("key", "title", separator=" ").str.to_lowercase()
        searched = nodes.head(SEARCHED_NODES).select("key", text=text)
        return cls(result, searched, queue, held_estimator(database, record, result))

    def matching(self, text: str, most: int) -> list[str]:
        """Return the keys of the busiest nodes that have every word of the text."""
        found = self.nodes.lazy()
        for word in text.lower().split():
            found = found.filter(pl.col("text").str.contains(word, literal=True))
        return found.select("key").head(most).collect()["key"].to_list()


def has_queue(result: ResultRecord) -> bool:
    """Items' lists are long and meant to be summed, so a low score there is no risk."""
    return result.shape.takes_decisions and result.side == "queries"


def _riskiest(lists: Lists, nodes: pl.DataFrame, decisions: Decisions) -> list[tuple[str, str]]:
    """Order undecided pairs by traffic × (1 − score), the clicks that a wrong pair misdirects."""
    best: list[tuple[float, float, str, str]] = []
    with progress.step("Ordering the queue"):
        for part in nodes.iter_slices(_LISTS_AT_ONCE):
            # No risk exceeds its traffic, and that only falls from here on.
            if len(best) == QUEUE_LENGTH and best[-1][0] >= part["traffic"][0]:
                break
            edges = lists.read(part["key"]).join(part, left_on="source", right_on="key")
            risk = pl.col("traffic") * (1 - pl.col("score")).clip(0)
            rows = edges.select(risk.alias("risk"), "traffic", "source", "target").rows()
            best += [row for row in rows if not decisions.on(row[2], row[3])]
            best = sorted(best, key=lambda row: (-row[0], -row[1], row[2:]))[:QUEUE_LENGTH]
    return [(source, target) for _, _, source, target in best]
