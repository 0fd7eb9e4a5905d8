"""A copy holds all that the service needs of one graph. A change makes a new copy."""

from dataclasses import dataclass
from typing import Self

from graphsim import measures
from graphsim.domain.decisions import Decisions
from graphsim.domain.kinds import Kind
from graphsim.errors import NotFoundError
from graphsim.jobs.suggest.indexes import TextIndexes, may_hold_erased_text, still_serves
from graphsim.measures import Measure
from graphsim.measures.defaults import DEFAULT_SUGGESTER
from graphsim.service.baskets import Baskets
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.held import HeldLists, Nodes
from graphsim.store.layout import Side
from graphsim.store.lists import Lists
from graphsim.store.result_choice import default_measure

_WARM_UP_TEXT = "warm up 1"


@dataclass(frozen=True, eq=False)
class GraphCopy:
    record: GraphRecord
    """The graph's record when its edges were read."""
    results: list[ResultRecord]
    default: Measure
    nodes: dict[str, Nodes]
    lists: dict[tuple[str, str], HeldLists]
    baskets: Baskets
    indexes: TextIndexes | None
    """Only a click graph has them."""

    @classmethod
    def read(
        cls,
        database: Database,
        record: GraphRecord,
        results: list[ResultRecord],
        earlier: Self | None,
    ) -> Self:
        """Read what `earlier` lacks, and share the rest with it."""
        same = earlier if earlier and earlier.has_edges_of(record) else None
        kept = earlier.lists_to_keep(record, results) if earlier else {}
        new = [r for r in results if r.is_finished and (r.name, r.side) not in kept]
        if same and not new:
            nodes = same.nodes
        else:
            nodes = {side.name: Nodes.read(database, side) for side in record.layout.sides}
        for result in new:
            lists = Lists.of(database, record, result)
            ends = nodes[lists.side.name], nodes[lists.side.members.name]
            kept[result.name, result.side] = HeldLists.read(lists, result, *ends)
        indexes = None
        if record.kind == Kind.CLICKS:
            before = earlier.indexes if earlier else None
            indexes = TextIndexes.read(database, record, results, before)
            _warm_up(indexes, before.measures if before else [])
        if same:
            return cls(same.record, results, same.default, nodes, kept, same.baskets, indexes)
        baskets = Baskets.read(database, record, nodes, indexes.snapshot.edges if indexes else None)
        default = default_measure(database.read, record.layout)
        return cls(record, results, default, nodes, kept, baskets, indexes)

    def is_current(self, record: GraphRecord, results: list[ResultRecord]) -> bool:
        return self.has_edges_of(record) and self.results == results

    def has_edges_of(self, record: GraphRecord) -> bool:
        return still_serves(self.record, record)

    def lists_to_keep(
        self, record: GraphRecord, results: list[ResultRecord]
    ) -> dict[tuple[str, str], HeldLists]:
        """Lists serve until their successors are finished, unless they may hold an erased query."""
        if may_hold_erased_text(self.record, record):
            return {}
        kept = {}
        for now in results:
            held = self.lists.get((now.name, now.side))
            if held is None or now.dropping:
                continue
            if not now.is_finished or now.computed_at == held.result.computed_at:
                kept[now.name, now.side] = held
        return kept


def unknown_key(side: Side, typed: str) -> NotFoundError:
    advice = " /suggest takes any text." if side.name == "queries" else ""
    return NotFoundError(
        f"{side.key_of(typed)!r} is not among the {side.name} of {side.layout.graph!r}.{advice}"
    )


def _warm_up(indexes: TextIndexes, used_before: list[Measure]) -> None:
    """Build the indexes that requests will need, and compile their kernels, so that none waits."""
    stored = [r.measure for r in indexes.results if r.shape.answers_unseen_text and not r.dropping]
    for measure in [*map(measures.create, [DEFAULT_SUGGESTER.name, *stored]), *used_before]:
        indexes.index(measure).answer(_WARM_UP_TEXT, measure, 1, Decisions())
