"""This engine recommends for baskets: an item's score is the sum of the edges that lead to it."""

import numpy as np

from graphsim.engines.plan import spans
from graphsim.graph.matrices import Array, Matrix
from graphsim.graph.top_k import TopK
from graphsim.kernels import top_n as kernels
from graphsim.kernels.base import Rows
from graphsim.kernels.top_n import Catalogue
from graphsim.runtime.threads import for_each

POPULAR = kernels.POPULAR


def catalogue_of(
    lists: Matrix, pins: Matrix | None = None, blocks: Matrix | None = None
) -> Catalogue:
    """Allow every item, and fill up no list. Each matrix has a row and a column for each item."""
    nothing = Matrix(lists.shape)
    return Catalogue(
        Rows.of(lists),
        Rows.of(nothing if pins is None else pins),
        Rows.of(nothing if blocks is None else blocks),
        is_allowed=np.ones(lists.shape[0], bool),
        popular=np.zeros(0, np.int32),
    )


def by_popularity(users: Array) -> Array:
    """Order the items that have any user by falling number of users. Ties go to the smaller key."""
    return np.argsort(-users, kind="stable")[: np.count_nonzero(users)].astype(np.int32)


def recommend(catalogue: Catalogue, baskets: Matrix, rows: Array, n: int) -> TopK:
    """Return lists of n slots for some rows of `baskets`, which holds each item's share."""
    lists, shares = TopK.empty(np.require(rows, np.int32, ["C", "W"]), n), Rows.of(baskets)

    def fill(span: tuple[int, int]) -> None:
        part = lists[slice(*span)]
        kernels.best_items(catalogue, shares, part.sources, part.targets, part.scores)

    if len(rows) == 1:
        fill((0, 1))
    else:
        for_each(fill, spans(len(rows)))
    return lists
