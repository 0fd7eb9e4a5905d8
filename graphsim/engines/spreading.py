"""Plans for what spreads from a node over the undirected graph: by one inverse, or by pushing."""

from functools import partial

import numpy as np
from scipy import sparse

from graphsim.engines import prices
from graphsim.engines.dense import dense_scorer
from graphsim.engines.inverse import inversion_seconds, inverted, rounded_rows
from graphsim.engines.paths import walking_memory
from graphsim.engines.plan import Plan, Scorer, kernel_scorer
from graphsim.engines.steps import by_totals
from graphsim.graph.graph import View
from graphsim.graph.matrices import degrees
from graphsim.kernels import paths
from graphsim.kernels.base import Rows


def plans(view: View, damping: float, threshold: float, *, symmetric: bool) -> list[Plan]:
    """A walk from a, which goes on with the chance `damping`, visits b so many times.

    The score is that × √(a's degree ÷ b's) if `symmetric`, and else its share of all visits.
    """
    links, compared = view.adjacency(), view.size
    size = links.shape[0]

    def exactly() -> Scorer:
        system = sparse.eye_array(size) - damping * by_totals(links, 0.5, 0.5)
        scores = inverted(system.toarray())
        if not symmetric:
            root = np.sqrt(np.maximum(degrees(links), 1))
            scores *= (1 - damping) * root
            scores /= root[:, None]
        return dense_scorer(partial(rounded_rows, scores[:, :compared]))

    def by_pushing() -> Scorer:
        return kernel_scorer(paths.diffuse, Rows.of(links), damping, threshold, symmetric, compared)

    pushing = prices.PUSH_SECONDS * compared / (threshold * (1 - damping))
    return [
        Plan("exact", prices.CELL_BYTES * size**2, inversion_seconds(size), exactly),
        Plan("fast", walking_memory(links), pushing, by_pushing, "Raise --threshold"),
    ]
