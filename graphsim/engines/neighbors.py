"""A query's neighbours are the clicked queries of the nearest wording, which lend it clicks."""

import numpy as np

from graphsim.engines.vectors import VectorIndex, largest_entries
from graphsim.graph.matrices import (
    Array,
    Matrix,
    per_entry,
    row_shares,
    row_sums,
    scaled,
    with_values,
    without_zeros,
)
from graphsim.kernels.base import Rows

NEIGHBORS = 10
NEIGHBOR_DOCUMENTS = 20
SHRINKAGE = 0.3
"""This weight stands for knowing nothing, beside each neighbour's cubed cosine."""
FAST_CANDIDATES = 40
"""A fast engine scores so many of the likeliest neighbours in full."""
EXACT_TEXTS = 100_000
"""Where no plan has picked an engine, as for typed text, a search among more texts is fast."""


class Neighbors:
    def __init__(self, terms: Matrix, clicks: Matrix, candidates: int | None) -> None:
        """`candidates` bounds the search; None makes it exact."""
        self.totals: Array = clicks.sum(axis=1)
        self.top_shares = largest_entries(row_shares(clicks), NEIGHBOR_DOCUMENTS)
        self._index = VectorIndex.of(without_zeros(scaled(terms, np.sign(self.totals))), candidates)

    def cosines(self, terms: Rows, rows: Array, queries: Array) -> Matrix:
        """Return the neighbours of some `rows` of `terms`, other than the `queries` themselves."""
        return self._index.nearest(terms, rows, NEIGHBORS, excluded=queries)

    def lent_shares(self, cosines: Matrix) -> Matrix:
        """Return where the neighbours' clicks go, as shares that add up to less than 1."""
        clicks = self.totals[cosines.indices]
        weights = cosines.data**3 * clicks / (clicks + 1)
        weights /= per_entry(cosines, row_sums(cosines, weights) + SHRINKAGE)
        shares = with_values(cosines, weights) @ self.top_shares
        shares.sort_indices()  # SciPy would add unsorted rows through a dense one
        return shares
