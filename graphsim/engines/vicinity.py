"""Plans for measures that work on a small graph around each source."""

import numpy as np

from graphsim.engines import prices
from graphsim.engines.paths import most_reached, walking_memory
from graphsim.engines.plan import Plan, Scorer, kernel_scorer
from graphsim.graph.graph import View
from graphsim.graph.matrices import Array, Matrix, degrees
from graphsim.kernels import vicinity
from graphsim.kernels.base import Rows
from graphsim.kernels.vicinity import Search
from graphsim.runtime import machine

_CURE = "Lower --max-nodes"


def flow_plan(view: View, radius: int, max_nodes: int) -> Plan:
    links = view.adjacency()
    nodes, edges, finding = _sizes(links, view.size, radius, max_nodes)

    def prepare() -> Scorer:
        search = Search(Rows.of(links), radius, max_nodes)
        return kernel_scorer(vicinity.disjoint_paths, search, view.size)

    memory = walking_memory(links) + machine.threads() * max_nodes**2
    seconds = finding + prices.FLOW_EDGE_SECONDS * float(nodes @ edges)
    return Plan("exact", memory, seconds, prepare, _CURE)


def authority_plan(view: View, radius: int, max_nodes: int, rounds: int) -> Plan:
    _, edges, finding = _sizes(view.links, view.size, radius, max_nodes)

    def prepare() -> Scorer:
        search = Search(Rows.of(view.links), radius, max_nodes)
        return kernel_scorer(vicinity.authorities, search, Rows.of(view.along("out").links), rounds)

    seconds = finding + prices.HITS_EDGE_SECONDS * rounds * edges.sum()
    return Plan("exact", 2 * walking_memory(view.links), seconds, prepare, _CURE)


def _sizes(links: Matrix, compared: int, radius: int, max_nodes: int) -> tuple[Array, Array, float]:
    """Roughly each vicinity's nodes and edges, and the seconds to find them all."""
    nodes = np.minimum(most_reached(links, radius)[:compared], max_nodes)
    member_degree = np.average(degrees(links), weights=degrees(links))
    edges = nodes * np.minimum(nodes, np.sqrt(member_degree))
    return nodes, edges, float(prices.VICINITY_EDGE_SECONDS * member_degree * nodes.sum())
