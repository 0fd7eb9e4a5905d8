"""A recommender answers from lists in memory, as `job.py` does from Neo4j."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import polars as pl

from graphsim.domain.baskets import Shares
from graphsim.domain.decisions import Decisions, Entry
from graphsim.engines import top_n
from graphsim.graph.choices import Choices
from graphsim.graph.keys import keys_at, nodes_of, numbers_in, position
from graphsim.graph.matrices import Array, Matrix, entry_rows, from_rows
from graphsim.jobs.recommend.options import RecommendOptions
from graphsim.jobs.recommend.request import Request
from graphsim.kernels.top_n import Catalogue
from graphsim.store.batches import slices
from graphsim.store.held import HeldLists, Nodes

COLUMNS = {
    "user": pl.String(),
    "rank": pl.Int64(),
    "key": pl.String(),
    "score": pl.Float64(),
    "title": pl.String(),
}
_ROWS_AT_ONCE = 200_000


class Recommender:
    """It applies the decisions to a result's lists once. Without lists, it finds popular items."""

    def __init__(
        self, items: Nodes, lists: HeldLists | None, decisions: Decisions, popular: pl.Series
    ) -> None:
        self._items, self.keys = items, items.keys
        pins = [
            (source, member) for source in decisions.sources for member in decisions.pins(source)
        ]
        barred = [member for source, member in decisions.blocks if source is None]
        catalogue = top_n.catalogue_of(
            self._decided(lists, decisions) if lists else self._matrix({}),
            pins=self._matrix(dict.fromkeys(pins, 1.0)),
            blocks=self._matrix({(a, b): 1.0 for a, b in decisions.blocks if a is not None}),
        )
        catalogue.is_allowed[nodes_of(self.keys, barred)] = False
        self._catalogue = catalogue._replace(popular=nodes_of(self.keys, popular))

    def for_basket(self, basket: Shares, options: RecommendOptions, limit: int) -> list[Entry]:
        """A popular item gets the score 0."""
        row = {node: basket[key] for key in basket if (node := position(self.keys, key)) >= 0}
        baskets, slots = from_rows([row], len(self.keys)), min(limit, max(len(self.keys), 1))
        found = top_n.recommend(self._catalogue_for(options), baskets, np.zeros(1), slots)
        filled = found.scores[0] != 0
        keys, scores = keys_at(self.keys, found.targets[0][filled]), found.scores[0][filled]
        return list(map(Entry, keys, scores.clip(min=0).tolist()))

    def for_users(self, choices: Choices, request: Request) -> Iterator[pl.DataFrame]:
        """Yield tables of whole lists, in the order of the users' keys."""
        options, slots = request.options, min(request.limit, max(len(self.keys), 1))
        baskets = self._renumbered(
            choices.baskets(options.recent, options.min_rating), choices.item_keys
        )
        catalogue = self._catalogue_for(options)
        titles = self.keys.replace_strict(self._items.titles, default=None, return_dtype=pl.String)
        for users in slices(np.arange(baskets.shape[0]), max(_ROWS_AT_ONCE // slots, 1)):
            found = top_n.recommend(catalogue, baskets, users, slots)
            rows, places = np.nonzero(found.scores)
            items, scores = found.targets[rows, places], found.scores[rows, places]
            columns = {
                "user": choices.user_keys.gather(users[rows]),
                "rank": places + 1,
                "key": self.keys.gather(items),
                "score": scores.clip(min=0),
                "title": titles.gather(items),
                "popular": scores == top_n.POPULAR,
            }
            yield pl.DataFrame(columns).select(columns_for(options).keys())

    def is_allowed(self, options: RecommendOptions) -> Array:
        allowed = self._catalogue.is_allowed.copy()
        if options.exclude:
            allowed[nodes_of(self.keys, options.exclude)] = False
        for wanted in options.only, self._items.of_classes(options.only_class):
            if wanted is not None:
                is_wanted = np.zeros(len(allowed), bool)
                is_wanted[nodes_of(self.keys, wanted)] = True
                allowed &= is_wanted
        return allowed

    def _catalogue_for(self, options: RecommendOptions) -> Catalogue:
        allowed, popular = self.is_allowed(options), self._catalogue.popular
        popular = popular[allowed[popular]] if options.fallback else popular[:0]
        return self._catalogue._replace(is_allowed=allowed, popular=popular)

    def _decided(self, lists: HeldLists, decisions: Decisions) -> Matrix:
        """Blocks for all items stay in the lists, since those items are never allowed."""
        shape = len(lists.source_keys), len(lists.member_keys)
        computed = Matrix((lists.scores, lists.members, lists.starts), shape=shape)
        if not decisions.sources and lists.source_keys is self.keys:
            return computed
        length = lists.result.option("top_k")
        decided = self._matrix(
            {
                (source, entry.key): entry.score
                for source in decisions.sources
                for entry in decisions.applied_to(source, lists.of(source), length)
            }
        )
        numbers = numbers_in(self.keys, lists.source_keys)
        rows, columns = numbers[entry_rows(computed)], numbers[computed.indices]
        stays = (rows >= 0) & (columns >= 0)
        stays &= ~np.isin(rows, nodes_of(self.keys, decisions.sources))
        others = Matrix((computed.data[stays], (rows[stays], columns[stays])), shape=decided.shape)
        return Matrix(others + decided)

    def _matrix(self, values: Mapping[tuple[str, str], float]) -> Matrix:
        """Leave out the pairs that name an item which the graph lacks."""
        rows, columns = (self._numbers(pair[end] for pair in values) for end in (0, 1))
        known, numbers = (rows >= 0) & (columns >= 0), np.array(list(values.values()), float)
        entries = numbers[known], (rows[known], columns[known])
        return Matrix(entries, shape=(len(self.keys),) * 2)

    def _numbers(self, keys: Iterable[str]) -> Array:
        return numbers_in(self.keys, pl.Series(list(keys), dtype=pl.String))

    def _renumbered(self, baskets: Matrix, item_keys: pl.Series) -> Matrix:
        columns = numbers_in(self.keys, item_keys)[baskets.indices]
        known = columns >= 0
        entries = baskets.data[known], (entry_rows(baskets)[known], columns[known])
        return Matrix(entries, shape=(baskets.shape[0], len(self.keys)))


def columns_for(options: RecommendOptions) -> dict[str, pl.DataType]:
    return COLUMNS | {"popular": pl.Boolean()} if options.fallback else COLUMNS
