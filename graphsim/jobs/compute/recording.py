"""This module makes a run's entry in its result's history: what changed, out of how much."""

import polars as pl

from graphsim.jobs.compute.planning import RunPlan
from graphsim.jobs.compute.run import Run
from graphsim.jobs.compute.tally import Tally
from graphsim.store import catalog, changes, journal
from graphsim.store.batches import slices
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.changes import RunRecord
from graphsim.store.keys import KEYS_PER_QUERY
from graphsim.store.lists import Lists
from graphsim.store.statements import Statement
from graphsim.store.traffic import total_traffic, traffic_of


class Recording:
    """A run over some lists takes the totals from the run before it, since counting is slow."""

    def __init__(self, graph: GraphRecord, plan: RunPlan, run: Run, lists: Lists) -> None:
        self._graph, self._plan, self._run, self._lists = graph, plan, run, lists
        self._database, self._side = lists.database, lists.side
        self._history = changes.runs(self._database, graph.graph)
        self._previous = next((one for one in self._history if one.is_of(plan.after)), None)

    def entry(self, done: ResultRecord, tally: Tally) -> tuple[RunRecord, list[Statement]]:
        """Return the record, and the statements that store it, once all lists are written."""
        record = RunRecord(
            done.graph,
            done.name,
            done.side,
            number=self._history[0].number + 1 if self._history else 1,
            computed_at=done.computed_at,
            revision=self._graph.revision,
            reason=self._plan.reason,
            interrupted=bool(self._plan.before and self._plan.before.writing),
            lists_changed=tally.changed,
            lists_vanished=tally.vanished,
            lists=self._list_count(tally),
            traffic_changed=tally.traffic,
            traffic=self._traffic(),
        )
        return record, changes.saving(record, tally.busiest, self._history)

    def _list_count(self, tally: Tally) -> int:
        plan, previous, lists = self._plan, self._previous, self._lists
        if plan.is_whole:
            return self._run.lists_filled
        if plan.after.only is not None:
            chosen = pl.Series(plan.after.only, dtype=pl.String)
            return lists.read_computed(chosen)["source"].n_unique()
        finished_at = plan.before.computed_at if plan.before and not plan.before.writing else None
        if previous and previous.computed_at == finished_at:
            return previous.lists + tally.appeared - tally.vanished
        query = self._side.statement("lists/count_lists", name=lists.name)
        return int(self._database.read_one(query)["lists"]) - self._lists_gained_by_decisions()

    def _lists_gained_by_decisions(self) -> int:
        if not self._side.has_decisions:
            return 0
        recorded = self._lists.computed.sources(self._database.read)
        sources = pl.Series(recorded, dtype=pl.String)
        shown, computed = self._lists.read(sources), self._lists.read_computed(sources)
        return shown["source"].n_unique() - computed["source"].n_unique()

    def _traffic(self) -> float:
        """Return the traffic of the nodes that the result covers."""
        if (only := self._plan.after.only) is not None:
            parts = slices(self._side.end.stored(only), KEYS_PER_QUERY)
            tables = (traffic_of(self._database, self._side, part) for part in parts)
            return float(sum(table["traffic"].sum() for table in tables))
        if self._run.pulled != "neighborhood":
            return float(self._run.traffic.sum())
        if self._previous and (added := self._weight_added(self._previous.revision)) is not None:
            return self._previous.traffic + added
        return total_traffic(self._database, self._side)

    def _weight_added(self, since: int) -> float | None:
        """Return None unless the journal has all the changes, and they only added weight."""
        graph, added = self._graph, 0.0
        loads = catalog.loads(self._database, graph.graph, since)
        if len(loads) != graph.revision - since:
            return None
        for load in loads:
            adds_up = load.mode == "merge" and load.repeats == "sum" and graph.layout.kind.two_sided
            rows = journal.kept_rows(self._database, load) if adds_up else None
            if rows is None:
                return None
            added += sum(float(table["weight"].sum()) for table in rows)
        return added
