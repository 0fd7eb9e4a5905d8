"""These helpers hold out clicks, and test whether a rewrite agrees with the held-out clicks."""

import numpy as np

from graphsim.engines.vectors import Sparse, pair_minima
from graphsim.graph.matrices import Array, Matrix, with_values

AGREEMENT = 0.3
"""Two queries want the same documents if their shares of clicks overlap by this much."""
FREQUENT = 10
"""A query with fewer clicks is rare."""
ROUNDING = 1e-9


def whole_clicks(weights: Matrix) -> Matrix:
    """Round any weights to counts, with at least one click on each edge."""
    return with_values(weights, np.clip(np.rint(weights.data), 1, 2**53))


def kept_clicks(clicks: Matrix, share: float, random: np.random.Generator) -> Array:
    """Keep each click at random with the chance `share`, and return each edge's count."""
    return np.asarray(random.binomial(clicks.data.astype(np.int64), share), np.float64)


def agree(later: Matrix, past: Sparse, queries: Array, rewrites: Array) -> Array:
    """For each pair, say whether the query's later click shares match the rewrite's past ones."""
    return pair_minima(later, past, queries, rewrites) >= AGREEMENT - ROUNDING
