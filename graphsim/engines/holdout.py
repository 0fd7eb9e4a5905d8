"""Hide some clicks, and ask whether a rewrite foresaw them."""

import numpy as np

from graphsim.engines.vectors import pair_minima
from graphsim.graph.matrices import Array, Matrix, with_values

AGREEMENT = 0.3
"""Two queries want the same results if their shares of clicks overlap by this much."""
FREQUENT = 10
"""A query with fewer clicks is rare."""
ROUNDING = 1e-9


def whole_clicks(weights: Matrix) -> Matrix:
    """Any weights as counts, at least one an edge."""
    return with_values(weights, np.clip(np.rint(weights.data), 1, 2**53))


def kept_clicks(clicks: Matrix, share: float, random: np.random.Generator) -> Array:
    """Per edge, the clicks that a coin for each keeps."""
    return np.asarray(random.binomial(clicks.data.astype(np.int64), share), np.float64)


def agree(later: Matrix, past: Matrix, queries: Array, rewrites: Array) -> Array:
    """Per pair, whether the query's later shares of clicks match the rewrite's past ones."""
    return pair_minima(later, past, queries, rewrites) >= AGREEMENT - ROUNDING
