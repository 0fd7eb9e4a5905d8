"""A result's history says how many lists each run changed, and gives the busiest as examples.

The examples are nodes of their own. They hold users' text, which can be erased without the shares.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from graphsim.store.catalog import ResultRecord
from graphsim.store.database import Database
from graphsim.store.record import Record
from graphsim.store.statements import Statement, statement
from graphsim.summaries import ListChange

LATEST_RUNS = 50
KEPT_HOURS = 7 * 24
"""Beyond a result's latest runs, the largest change of each hour stays for so long."""


@dataclass(frozen=True)
class RunRecord(Record):
    """It describes a run that replaced earlier lists."""

    saved_by = "changes/save"

    graph: str
    name: str
    side: str
    number: int
    """It counts the runs of all the graph's results."""
    computed_at: float
    revision: int
    """The graph's revision."""
    reason: str
    interrupted: bool
    """The run before it died, and what that had changed is not counted."""
    lists_changed: int
    lists_vanished: int
    lists: int
    traffic_changed: float
    traffic: float
    """The totals are those after the run."""

    @property
    def share_of_lists(self) -> float:
        return _share(self.lists_changed, self.lists + self.lists_vanished)

    @property
    def share_of_traffic(self) -> float:
        if not self.traffic:  # the graph has been emptied
            return self.share_of_lists
        return _share(self.traffic_changed, self.traffic)

    @property
    def size(self) -> float:
        return max(self.share_of_lists, self.share_of_traffic)

    def is_of(self, result: "ResultRecord | RunRecord") -> bool:
        return (self.name, self.side) == (result.name, result.side)


def _share(part: float, whole: float) -> float:
    return round(part / max(whole, part), 6) if part else 0.0


def runs(database: Database, graph: str) -> list[RunRecord]:
    """Return the runs of all the graph's results, the latest first."""
    return RunRecord.read(database.read, "changes/runs", graph=graph)


def latest_runs(database: Database, graph: str) -> list[RunRecord]:
    """Return the latest run of each result that has any."""
    return RunRecord.read(database.read, "changes/latest", graph=graph)


def examples(database: Database, graph: str, numbers: list[int]) -> dict[int, list[ListChange]]:
    """Return the changed lists by the run's number, the busiest first."""
    found = defaultdict(list)
    for row in database.read(statement("changes/examples", graph=graph, numbers=numbers)):
        found[row["run"]].append(ListChange(row["key"], row["traffic"], row["came"], row["went"]))
    return found


def saving(run: RunRecord, busiest: list[ListChange], earlier: list[RunRecord]) -> list[Statement]:
    """Store a run, and forget those of its result that no longer have a place."""
    save = run.save(examples=list(map(_node_of, busiest)))
    numbers = [old.number for old in outdated([run, *filter(run.is_of, earlier)])]
    if not numbers:
        return [save]
    return [save, statement("changes/forget_runs", graph=run.graph, numbers=numbers)]


def _node_of(change: ListChange) -> dict[str, Any]:
    """The node has no `key`, or Cypher that finds nodes by `graph` and `key` would match it."""
    return {
        "list": change.key,
        "traffic": change.traffic,
        "came": change.came,
        "went": change.went,
        "keys": [change.key, *change.came, *change.went],
    }


def outdated(history: list[RunRecord]) -> list[RunRecord]:
    """Return the runs to forget, out of one result's runs, which come latest first."""
    by_hour = defaultdict(list)
    for run in history:
        by_hour[run.computed_at // 3600].append(run)
    oldest = max(by_hour) - KEPT_HOURS
    largest = {max(its, key=lambda run: run.size) for hour, its in by_hour.items() if hour > oldest}
    return [run for run in history[LATEST_RUNS:] if run not in largest]


def forgetting(result: ResultRecord) -> Statement:
    identity = {"graph": result.graph, "name": result.name, "side": result.side}
    return statement("changes/forget_result", **identity)
