"""Running a measure in memory, with no database."""

import numpy as np
from scipy import sparse

from graphsim.domain.kinds import Engine, Kind
from graphsim.engines.plan import all_lists, score_blocks
from graphsim.graph.graph import Graph
from graphsim.graph.matrices import Matrix
from graphsim.measures import Measure


def lists(measure: Measure, graph: Graph, engine: Engine = "auto", **orientation: str) -> Matrix:
    """Every node's best ten."""
    view = measure.view(graph, **orientation)
    return all_lists(measure.plan(view, engine), view.size, 10).matrix(view.size)


def streamed_entries(measure: Measure, graph: Graph, engine: Engine) -> int:
    """Score a block at a time and keep nothing, as `compute` does. Returns the lists' entries."""
    view = measure.view(graph)
    scorer = measure.plan(view, engine).prepare()
    blocks = score_blocks(scorer, np.arange(view.size), measure.usual_top_k)
    return sum(np.count_nonzero(block.scores) for block in blocks)


def warm_up_graph(kind: Kind) -> Graph:
    """For an untimed run, which imports modules, loads compiled code and starts thread pools."""
    return Graph.from_matrix(kind, sparse.random_array((200, 200), density=0.03, rng=0))
