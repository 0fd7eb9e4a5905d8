"""A rewrite or boost needs support, so that a few planted clicks cannot reach a busy query."""

import numpy as np

from graphsim.engines.holdout import ROUNDING
from graphsim.engines.vectors import pair_products
from graphsim.graph.matrices import Array, Matrix, per_entry, with_values

FREE_TRAFFIC = 50
"""A query with up to this many clicks asks no support of its rewrites."""
TRAFFIC_PER_CLICK = 10
"""A busier query asks one click for every so many of its own, and at most their square root."""
TOP_DOCUMENT_LEAD = 20
"""A document is not a query's own if the query's top document has over so many times its clicks."""
WELL_KNOWN, DISCOUNT = 3, 5
"""A document with three times the support from all queries needs only a fifth from this one."""


def needed_clicks(traffic: Array) -> Array:
    needed = np.minimum((traffic - FREE_TRAFFIC) / TRAFFIC_PER_CLICK, np.sqrt(traffic))
    return np.asarray(np.ceil(needed - ROUNDING).clip(min=0))


def needed_on_document(traffic: Array, popularity: Array) -> Array:
    """Return the clicks that an edge needs, given its query's total and its document's."""
    needed = needed_clicks(traffic)
    return np.where(popularity >= WELL_KNOWN * needed, np.ceil(needed / DISCOUNT), needed)


def supporting_clicks(clicks: Matrix, queries: Array, rewrites: Array) -> Array:
    """Return, for each pair, the rewrite's clicks on the query's own documents."""
    asked, rows = np.unique(queries, return_inverse=True)
    if not len(asked):
        return np.zeros(0)
    theirs = clicks[asked]
    is_own = theirs.data * TOP_DOCUMENT_LEAD >= per_entry(theirs, theirs.max(axis=1).toarray())
    return pair_products(with_values(theirs, is_own * 1.0), clicks, rows, rewrites)


def needed_in_lists(rows: Array, rewrite_clicks: Array) -> Array:
    """Return, for pairs in list order, the support that the busiest rewrite so far would ask.

    Without this, a text that is kept from a busy query would still reach all that query's typos.
    """
    needed = needed_clicks(rewrite_clicks)
    lift = rows * (needed.max(initial=0) + 1)  # so that no list's maximum passes to the next
    return np.asarray(np.maximum.accumulate(needed + lift) - lift)
