"""This module gives the commands' answers from a copy of the graph, with no database."""

from dataclasses import dataclass
from functools import cached_property

from graphsim.domain.decisions import Decisions, Entry
from graphsim.jobs.read.stored import ranked
from graphsim.jobs.recommend.options import GCP, RecommendOptions
from graphsim.jobs.recommend.request import Request, item_side
from graphsim.jobs.suggest.job import asked_text
from graphsim.measures import Measure
from graphsim.service.copies import GraphCopy, unknown_key
from graphsim.service.recommending import Recommending
from graphsim.store.catalog import ResultRecord
from graphsim.store.held import HeldLists
from graphsim.store.layout import Side
from graphsim.store.result_choice import check_finished, results_named
from graphsim.summaries import Similar

Presence = dict[str, dict[str, bool]]
"""By side and key, whether some nodes exist."""


@dataclass(frozen=True, eq=False)
class Answers:
    copy: GraphCopy
    decisions: dict[str | None, Decisions]
    """They are applied to each answer, so a new decision needs no new copy."""
    pinned_nodes: Presence
    """A pin can add a node, and its undoing can remove one. This overrules the copy."""

    def similar(
        self, typed: str, name: str | None, side: str | None, limit: int | None
    ) -> list[Similar]:
        record, results = self.copy.record, self._results(name, side)
        for result in results:
            end = record.side_of(result)
            if self._exists(end, key := end.key_of(typed)):
                entries = self._lists(result).of(key)
                if result.shape.takes_decisions:
                    entries = self._decisions(end).applied_to(key, entries, result.option("top_k"))
                    entries = [
                        e for e in entries if not e.pinned or self._exists(end.members, e.key)
                    ]
                return self._titled(end.members, entries[:limit])
        raise unknown_key(record.layout.side(results[0].side), typed)

    def suggest(self, typed: str, measure: Measure, limit: int) -> list[Similar]:
        side, text = asked_text(self.copy.record, measure, typed)
        assert self.copy.indexes
        index = self.copy.indexes.index(measure)
        return self._titled(side.members, index.answer(text, measure, limit, self._decisions(side)))

    def recommend(self, request: Request) -> list[Similar]:
        request = request.checked(self.copy.record)
        return self._recommending.for_basket(request, self._item_lists(request))

    def recommend_all(self, request: Request, format: str) -> bytes:
        request = request.checked(self.copy.record)
        return self._recommending.for_all_users(request, self._item_lists(request), format)

    def warm_up(self) -> None:
        """Apply the decisions to the items' lists and compile the kernel, so no request waits."""
        for lists in self.copy.lists.values():
            if lists.result.side == "items":
                self._recommending.recommender(lists).for_basket({}, RecommendOptions(), 1)

    @cached_property
    def _recommending(self) -> Recommending:
        side = item_side(self.copy.record)
        items = self.copy.nodes[side.name].changed(self.pinned_nodes.get(side.name, {}))
        decisions = self._decisions(side) if side.has_decisions else Decisions()
        return Recommending(self.copy, items, decisions)

    def _item_lists(self, request: Request) -> HeldLists | None:
        if request.measure == GCP:
            return None
        return self._lists(self._results(request.measure, item_side(self.copy.record).name)[0])

    def _results(self, name: str | None, side: str | None) -> list[ResultRecord]:
        """Where a result is being replaced, its last finished state stands for it."""
        copy = self.copy
        held = {identity: lists.result for identity, lists in copy.lists.items()}
        results = [held.get((result.name, result.side), result) for result in copy.results]
        return results_named(copy.record, results, name, side, lambda: copy.default)

    def _lists(self, result: ResultRecord) -> HeldLists:
        check_finished(result)
        return self.copy.lists[result.name, result.side]

    def _decisions(self, side: Side) -> Decisions:
        return self.decisions.get(side.target_side) or Decisions()

    def _exists(self, side: Side, key: str) -> bool:
        return self.pinned_nodes.get(side.name, {}).get(key, key in self.copy.nodes[side.name])

    def _titled(self, side: Side, entries: list[Entry]) -> list[Similar]:
        return ranked(entries, self.copy.nodes[side.name].titles)
