"""Blocks and pins are stored as records. They name keys, not nodes, so they outlast every load."""

import hashlib
import json
from collections.abc import Collection, Iterable, Iterator
from dataclasses import asdict
from typing import NamedTuple

from graphsim.domain.decisions import Decisions, Pair, queries_in
from graphsim.store import schema
from graphsim.store.catalog import ResultRecord
from graphsim.store.database import Database, Row, Run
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
    """Nodes that a pin added may have outlived its edge. The lease's holder removes them."""


class DecisionStore:
    """It holds one graph's decisions, and reads them again only when their version has changed.

    Decisions on rewrites have no `target_side`. Those on lists that lead to the other side have.
    """

    def __init__(self, graph: str) -> None:
        self.graph = graph
        self._known: tuple[str, dict[str | None, Decisions]] = "", {}

    def prepare(self, database: Database) -> None:
        if self.state(database.read) is None:
            schema.ensure_constraints(database, _CONSTRAINTS, made_before=False)

    def state(self, run: Run) -> State | None:
        """Return None if nothing was ever decided."""
        rows = run(statement("decisions/state", graph=self.graph))
        return State(**rows[0]) if rows else None

    def current(self, run: Run, target_side: str | None) -> Decisions:
        return self.at(run, self.state(run), target_side)

    def at(self, run: Run, state: State | None, target_side: str | None) -> Decisions:
        return self.by_side(run, state).get(target_side) or Decisions()

    def by_side(self, run: Run, state: State | None) -> dict[str | None, Decisions]:
        if state is None:
            return {}
        version, found = self._known
        if version != state.version:
            rows = run(statement("decisions/read", graph=self.graph))
            found = {row["target_side"]: Decisions(_decisions_in(row)) for row in rows}
            self._known = state.version, found
        return found

    def naming(self, run: Run, query: str) -> dict[str | None, list[Pair]]:
        """Return the decided pairs that have this query at either end, by their target side."""
        found = {
            side: [pair for pair in decisions.by_pair if query in queries_in(pair, side)]
            for side, decisions in self.by_side(run, self.state(run)).items()
        }
        return {side: pairs for side, pairs in found.items() if pairs}

    def change(
        self,
        run: Run,
        version: str,
        saved: Iterable[Decision],
        removed: Iterable[Pair],
        target_side: str | None,
    ) -> None:
        records = [asdict(one) | {"id": _id(one.query, one.rewrite, target_side)} for one in saved]
        ids = [_id(*pair, target_side) for pair in removed]
        run(statement("decisions/remove", graph=self.graph, ids=ids))
        run(statement("decisions/save", graph=self.graph, decisions=records, side=target_side))
        run(statement("decisions/begin", graph=self.graph, version=version))

    def mark_applied(self, run: Run, version: str) -> None:
        run(statement("decisions/end", graph=self.graph, version=version))


def decisions_for(database: Database, result: ResultRecord) -> Decisions:
    """Return the decisions that apply to a result now."""
    if not result.shape.takes_decisions:
        return Decisions()
    return DecisionStore(result.graph).current(database.read, result.target_side)


def remove_unused_nodes(run: Run, side: Side, pairs: Collection[Pair]) -> None:
    """Remove the ends of these pairs that have no edge. During a load, that waits for its end."""
    if not pairs or side.layout.attached:
        return
    for end, keys in side.ends_of(pairs).items():
        files = "decided/at_rest", "load/delete_bare_nodes"
        run(end.statement(*files, keys=keys, with_texts=False, limit=len(keys)))
    run(side.statement("decisions/note_unused", always=False))


def _decisions_in(row: Row) -> Iterator[Decision]:
    columns = row["verdict"], row["query"], row["rewrite"], row["decided_at"]
    for verdict, query, rewrite, decided_at in zip(*columns, strict=True):
        yield Decision(verdict, query or None, rewrite, decided_at)


def _id(query: str | None, member: str, target_side: str | None) -> str:
    """The id is a hash, because two keys together can be too long for an index."""
    parts = [query, member, target_side] if target_side else [query, member]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()
