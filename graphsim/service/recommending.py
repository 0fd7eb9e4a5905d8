"""This module answers /recommend from a copy of the graph."""

import io
import threading
from dataclasses import replace

from graphsim import engines
from graphsim.domain.baskets import Choice, Shares, liked, named_in_order, shares
from graphsim.domain.decisions import Decisions, Entry
from graphsim.errors import TooLargeError
from graphsim.export.writers import write_table
from graphsim.jobs.recommend import gcp
from graphsim.jobs.recommend.in_memory import Recommender, columns_for
from graphsim.jobs.recommend.request import Request, blocked_for, item_side
from graphsim.service.copies import GraphCopy, unknown_key
from graphsim.service.options import MOST_GCP_STEPS, MOST_ROWS
from graphsim.store.held import HeldLists, Nodes
from graphsim.summaries import Similar

_one_table_at_a_time = threading.Lock()  # each is held in memory whole


class Recommending:
    """It keeps a recommender for each result, for one state of the graph and its decisions."""

    def __init__(self, copy: GraphCopy, items: Nodes, decisions: Decisions) -> None:
        self._copy, self._items, self._decisions = copy, items, decisions
        self._recommenders: dict[HeldLists | None, Recommender] = {}
        self._building = threading.Lock()

    def for_basket(self, request: Request, lists: HeldLists | None) -> list[Similar]:
        """Without lists, it recommends by gcp."""
        options, recommender = request.options, self.recommender(lists)
        basket = shares(self._choices(request), options.recent, options.min_rating)
        if lists:
            entries = recommender.for_basket(basket, options, request.limit)
        else:
            entries = self._by_gcp(request, basket, recommender)
        return request.answer(entries, self._items.titles)

    def for_all_users(self, request: Request, lists: HeldLists | None, format: str) -> bytes:
        choices = self._copy.baskets.choices
        if len(choices.user_keys) * request.limit > MOST_ROWS:
            raise TooLargeError(
                f"{len(choices.user_keys):,} users with {request.limit:,} items each are over "
                f"{MOST_ROWS:,} rows. Lower --limit, or run the command on a machine of yours."
            )
        with _one_table_at_a_time:
            tables = self.recommender(lists).for_users(choices, request)
            write_table(format, columns_for(request.options), tables, file := io.BytesIO())
            return file.getvalue()

    def recommender(self, lists: HeldLists | None) -> Recommender:
        with self._building:
            if lists not in self._recommenders:
                popular = self._copy.baskets.popular
                self._recommenders[lists] = Recommender(
                    self._items, lists, self._decisions, popular
                )
            return self._recommenders[lists]

    def _choices(self, request: Request) -> list[Choice]:
        side, may_be_empty = item_side(self._copy.record), request.options.fallback
        if request.user is not None:
            if request.user in self._copy.nodes[side.opposite.name] or may_be_empty:
                return self._copy.baskets.choices.of_user(request.user)
            raise unknown_key(side.opposite, request.user)
        named = request.items or []
        known = [key for key in named if key in self._items]
        if known or may_be_empty:
            return named_in_order(known)
        raise unknown_key(side, min(named))

    def _by_gcp(self, request: Request, basket: Shares, recommender: Recommender) -> list[Entry]:
        options, view, entries = request.options, self._copy.baskets.items, []
        if sources := liked(basket):
            engines.basket.check_size(len(sources), view.size, request.depth, MOST_GCP_STEPS)
            allowed = recommender.keys.filter(recommender.is_allowed(options))
            left_out = [*basket, *blocked_for(basket, self._decisions)]
            entries = gcp.best(view, request, sources, left_out, allowed)
        if options.fallback and len(entries) < request.limit:
            listed = [*(options.exclude or ()), *(entry.key for entry in entries)]
            rest = replace(options, exclude=listed)
            entries += recommender.for_basket(basket, rest, request.limit - len(entries))
        return entries
