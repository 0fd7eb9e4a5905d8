"""How many clicks must stand behind a rewrite, so that a few planted ones reach no busy query."""

import numpy as np

from graphsim.engines.holdout import ROUNDING
from graphsim.engines.vectors import pair_products
from graphsim.graph.matrices import Array, Matrix, per_entry, with_values

FREE_TRAFFIC = 50
"""Up to this many clicks, a query asks nothing more of its rewrites."""
TRAFFIC_PER_CLICK = 10
"""Beyond that it asks one click for so many of its own, and at most their square root."""
TOP_RESULT_LEAD = 20
"""A result is not one of the query's own if its top result has over so many times the clicks."""


def needed_clicks(traffic: Array) -> Array:
    needed = np.minimum((traffic - FREE_TRAFFIC) / TRAFFIC_PER_CLICK, np.sqrt(traffic))
    return np.asarray(np.ceil(needed - ROUNDING).clip(min=0))


def supporting_clicks(clicks: Matrix, queries: Array, rewrites: Array) -> Array:
    """Per pair, the rewrite's clicks on the query's own results."""
    asked, rows = np.unique(queries, return_inverse=True)
    if not len(asked):
        return np.zeros(0)
    theirs = clicks[asked]
    is_own = theirs.data * TOP_RESULT_LEAD >= per_entry(theirs, theirs.max(axis=1).toarray())
    return pair_products(with_values(theirs, is_own * 1.0), clicks, rows, rewrites)


def needed_in_lists(rows: Array, rewrite_clicks: Array) -> Array:
    """For pairs in the order of their lists, what the busiest rewrite so far asks of its own.

    Without this, a text that is kept from a busy query would still reach all that query's typos.
    """
    needed = needed_clicks(rewrite_clicks)
    lift = rows * (needed.max(initial=0) + 1)  # so that no list's maximum passes to the next
    return np.asarray(np.maximum.accumulate(needed + lift) - lift)
