"""Which nodes' lists a change to some edges can reach."""

import numpy as np
import polars as pl

from graphsim.graph.graph import View
from graphsim.graph.keys import nodes_of
from graphsim.graph.matrices import Array


def within_two_links(view: View, keys: pl.Series) -> Array:
    links = view.links if view.two_sided else view.along("both").links
    start = np.zeros(view.size)
    start[nodes_of(view.keys, keys)] = 1
    neighbors = start @ links
    reached = start + links @ neighbors + (0 if view.two_sided else neighbors)
    return np.flatnonzero(reached)
