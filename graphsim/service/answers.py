"""This module gives the commands' answers from a copy of the graph, with no database."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphsim import engines
from graphsim.domain.decisions import PIN, Decisions, Entry
from graphsim.errors import NotFoundError
from graphsim.graph.keys import position
from graphsim.jobs.read.gcp import best_by_gcp
from graphsim.jobs.read.stored import check_basket, item_side, ranked
from graphsim.jobs.suggest.job import asked_text
from graphsim.measures import Measure
from graphsim.service.copies import GraphCopy
from graphsim.service.options import MOST_GCP_STEPS
from graphsim.service.tables import HeldLists
from graphsim.store.catalog import ResultRecord
from graphsim.store.layout import Side
from graphsim.store.result_choice import check_finished, results_named
from graphsim.summaries import Similar

_TIE_DECIMALS = 10  # as in cypher/lists/recommend.cypher


@dataclass(frozen=True, eq=False)
class Answers:
    copy: GraphCopy
    decisions: dict[str | None, Decisions]
    """They are applied to each answer, so a new decision needs no new copy."""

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
        raise _unknown_key(record.layout.side(results[0].side), typed)

    def suggest(self, typed: str, measure: Measure, limit: int) -> list[Similar]:
        side, text = asked_text(self.copy.record, measure, typed)
        assert self.copy.indexes
        index = self.copy.indexes.index(measure)
        return self._titled(side.members, index.answer(text, measure, limit, self._decisions(side)))

    def recommend(
        self, items: list[str] | None, user: str | None, name: str | None, limit: int, depth: int
    ) -> list[Similar]:
        side = item_side(self.copy.record)
        lists = None if name == "gcp" else self._lists(self._results(name, side.name)[0])
        basket, declined = self._basket(side, items, user)
        if lists:
            return self._titled(side, _summed(lists, basket, declined, limit))
        view = self.copy.baskets.items
        engines.basket.check_size(len(basket), view.size, depth, MOST_GCP_STEPS)
        return self._titled(side, best_by_gcp(view, basket, declined, depth, limit))

    def _basket(
        self, side: Side, items: list[str] | None, user: str | None
    ) -> tuple[list[str], list[str]]:
        """Return the items that were chosen, and those that were declined."""
        check_basket(side, user, items)
        if user is not None:
            if not self._exists(side.opposite, key := side.opposite.key_of(user)):
                raise _unknown_key(side.opposite, user)
            return self.copy.baskets.of(key), self.copy.baskets.declined.get(key, [])
        wanted = sorted(set(map(side.key_of, items or ())))
        if known := [key for key in wanted if self._exists(side, key)]:
            return known, []
        raise _unknown_key(side, wanted[0])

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
        return key in self.copy.nodes[side.name] or (side.name, key) in self._pinned_nodes

    @cached_property
    def _pinned_nodes(self) -> set[tuple[str, str | None]]:
        """On a loaded graph, a pin adds the nodes that it names."""
        if self.copy.record.attachment:
            return set()
        return {
            node
            for target_side, decisions in self.decisions.items()
            for pin in decisions.by_pair.values()
            if pin.verdict == PIN
            for node in (("queries", pin.query), (target_side or "queries", pin.rewrite))
        }

    def _titled(self, side: Side, entries: list[Entry]) -> list[Similar]:
        return ranked(entries, self.copy.nodes[side.name].titles)


def _summed(lists: HeldLists, basket: list[str], declined: list[str], limit: int) -> list[Entry]:
    if not basket:
        return []
    members, scores = map(np.concatenate, zip(*map(lists.numbered, basket), strict=True))
    found, places = np.unique(members, return_inverse=True)
    sums = np.bincount(places, scores)
    left_out = [position(lists.member_keys, key) for key in (*basket, *declined)]
    order = np.lexsort((found, -sums.round(_TIE_DECIMALS)))
    best = found[order[~np.isin(found[order], left_out)][:limit]].tolist()
    return [Entry(lists.member_keys[item], math.fsum(scores[members == item])) for item in best]


def _unknown_key(side: Side, typed: str) -> NotFoundError:
    advice = " /suggest takes any text." if side.name == "queries" else ""
    return NotFoundError(
        f"{side.key_of(typed)!r} is not among the {side.name} of {side.layout.graph!r}.{advice}"
    )
