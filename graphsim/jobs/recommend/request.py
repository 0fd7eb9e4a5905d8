"""A request is what a caller asks of `recommend`. Every route checks it in the same way."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from graphsim.domain.baskets import Shares, liked
from graphsim.domain.decisions import Decisions, Entry
from graphsim.errors import UsageError
from graphsim.jobs.recommend.options import GCP, RecommendOptions
from graphsim.store.catalog import GraphRecord
from graphsim.store.layout import Side
from graphsim.summaries import Recommendation, Similar


@dataclass(frozen=True)
class Request:
    measure: str | None
    limit: int
    options: RecommendOptions
    items: list[str] | None = None
    user: str | None = None
    all_users: bool = False
    depth: int = 2

    def checked(self, record: GraphRecord) -> Self:
        """Refuse what does not suit the graph, and turn the typed texts into keys."""
        side, options = item_side(record), self.options
        self._check_basket(record)
        if options.fallback and side.name != "items":
            raise UsageError(f"--fallback is for items, not {side.name}. Leave it out.")
        if self.measure == GCP and (options.recent or self.all_users):
            asked = "--recent" if options.recent else "Recommending for all users"
            raise UsageError(f"{asked} needs stored lists, and gcp has none. Change --measure.")

        def keys(typed: list[str] | None) -> list[str] | None:
            return None if typed is None else [side.key_of(one) for one in typed]

        return replace(
            self,
            items=keys(self.items),
            user=None if self.user is None else side.opposite.key_of(self.user),
            options=replace(options, exclude=keys(options.exclude), only=keys(options.only)),
        )

    def _check_basket(self, record: GraphRecord) -> None:
        options, of_users = self.options, self.user is not None or self.all_users
        given = (self.items is not None) + (self.user is not None) + self.all_users
        if given > 1:
            raise UsageError("Ask for only one of these: a basket, a user, or all users.")
        if not (given or options.fallback):
            raise UsageError("Give the items of a basket, or name a stored user with --user.")
        if of_users and not record.layout.kind.two_sided:
            raise UsageError(f"The graph {record.graph!r} has no users. Give some items instead.")
        if not of_users and options.min_rating is not None:
            raise UsageError("--min-rating is for a stored user's ratings. Leave it out.")
        if of_users and options.recent and not record.has_times:
            raise UsageError(
                f"--recent needs to know when users chose their items, and {record.graph!r} has no "
                "times. Load the items again with --replace and --time."
            )

    def answer(self, entries: list[Entry], titles: Mapping[str, str | None]) -> list[Similar]:
        """Rank the entries. A score of 0 marks a popular item."""
        rows = [
            (entry.key, entry.score, rank, titles.get(entry.key))
            for rank, entry in enumerate(entries, start=1)
        ]
        if self.options.fallback:
            return [Recommendation(*row, popular=not row[1]) for row in rows]
        return [Similar(*row) for row in rows]


def item_side(record: GraphRecord) -> Side:
    """Return the side that is recommended: items, results or papers."""
    return record.layout.sides[-1]


def blocked_for(basket: Shares, decisions: Decisions) -> list[str]:
    """Return the items that are blocked for all items, or for one that the basket likes."""
    sources = {None, *liked(basket)}
    return [member for source, member in decisions.blocks if source in sources]
