"""Blocks and pins as records. They name keys, not nodes, so they outlast every load."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import asdict
from typing import NamedTuple

from graphsim.domain.decisions import Decisions, Pair
from graphsim.store import schema
from graphsim.store.database import Database, Run
from graphsim.store.layout import Side
from graphsim.store.statements import statement
from graphsim.summaries import Decision

_CONSTRAINTS = [
    schema.Unique("graphsim_decision_state", "GraphsimDecisionState", ("graph",)),
    schema.Unique("graphsim_decision", "GraphsimDecision", ("graph", "id")),
    schema.Unique("graphsim_mined_list", "GraphsimMinedList", ("graph", "name", "source")),
]


class State(NamedTuple):
    version: str
    pending: bool
    """Some lists may not reflect this version yet."""
    has_unused_nodes: bool
    """Queries that a pin added may have outlived its edge. The lease's holder removes them."""


class DecisionStore:
    """Of one graph. It reads the decisions again only when their version has changed."""

    def __init__(self, graph: str) -> None:
        self.graph = graph
        self._known = "", Decisions()

    def prepare(self, database: Database) -> None:
        if self.state(database.read) is None:
            schema.ensure_constraints(database, _CONSTRAINTS, made_before=False)

    def state(self, run: Run) -> State | None:
        """None if nothing was ever decided."""
        rows = run(statement("decisions/state", graph=self.graph))
        return State(**rows[0]) if rows else None

    def current(self, run: Run) -> Decisions:
        return self.at(run, self.state(run))

    def at(self, run: Run, state: State | None) -> Decisions:
        version, decisions = self._known
        if state is None:
            return Decisions()
        if version != state.version:
            columns = run(statement("decisions/read", graph=self.graph))[0]
            decisions = Decisions(
                Decision(verdict, query or None, rewrite, decided_at)
                for verdict, query, rewrite, decided_at in zip(*columns.values(), strict=True)
            )
            self._known = state.version, decisions
        return decisions

    def change(
        self, run: Run, version: str, saved: Iterable[Decision], removed: Iterable[Pair]
    ) -> None:
        records = [asdict(one) | {"id": _id((one.query, one.rewrite))} for one in saved]
        run(statement("decisions/remove", graph=self.graph, ids=list(map(_id, removed))))
        run(statement("decisions/save", graph=self.graph, decisions=records))
        run(statement("decisions/begin", graph=self.graph, version=version))

    def mark_applied(self, run: Run, version: str) -> None:
        run(statement("decisions/end", graph=self.graph, version=version))


def remove_unused_queries(run: Run, side: Side, keys: list[str]) -> None:
    """Those of some keys that are left with no edge. During a load, that is put off to its end."""
    if keys and not side.layout.attached:
        files = "decided/at_rest", "load/delete_bare_nodes"
        run(side.statement(*files, keys=keys, with_texts=False, limit=len(keys)))
        run(side.statement("decisions/note_unused", always=False))


def _id(pair: Pair) -> str:
    """Two keys together can be too long for an index."""
    return hashlib.sha256(json.dumps(pair).encode()).hexdigest()
