"""The paths on which two random walkers meet."""

import heapq
from collections import defaultdict

import numpy as np
from scipy.sparse import csgraph

from graphsim.graph import Matrix, View

Walk = tuple[float, tuple[int, ...]]

_BEAM = 3000  # walks kept at each step
_BRANCH = 300
_PER_MEETING = 10


def strongest_paths(
    own: Matrix, other: Matrix, a: int, b: int, two_sided: bool, count: int = 5
) -> list[Walk]:
    """The likeliest paths of four, six or eight links from a to b that repeat no node."""
    from_a: list[Walk] = [(1.0, (a,))]
    from_b: list[Walk] = [(1.0, (b,))]
    found: list[Walk] = []
    for depth, steps in enumerate((own, other, own, other)):
        from_a, from_b = (_extended(walks, steps, two_sided) for walks in (from_a, from_b))
        arriving = defaultdict(list)
        for walk in from_b:
            arriving[walk[1][-1]].append(walk)
        for chance, nodes in from_a if depth else ():
            for other_chance, other_nodes in arriving[nodes[-1]][:_PER_MEETING]:
                if _is_simple(path := nodes + other_nodes[-2::-1], two_sided):
                    found.append((chance * other_chance, path))
    return heapq.nsmallest(count, found, key=lambda walk: (-walk[0], walk[1]))


def _is_simple(path: tuple[int, ...], two_sided: bool) -> bool:
    return len({(at % 2 * two_sided, node) for at, node in enumerate(path)}) == len(path)


def _extended(walks: list[Walk], steps: Matrix, two_sided: bool) -> list[Walk]:
    longer = []
    for chance, nodes in walks:
        row = slice(*steps.indptr[nodes[-1] : nodes[-1] + 2])
        likeliest = np.argsort(-steps.data[row], kind="stable")[:_BRANCH]
        for node, step in zip(
            steps.indices[row][likeliest].tolist(), steps.data[row][likeliest].tolist(), strict=True
        ):
            if _is_simple(path := (*nodes, node), two_sided):
                longer.append((chance * step, path))
    return heapq.nlargest(_BEAM, longer, key=lambda walk: walk[0])


def distance(view: View, a: int, b: int) -> int | None:
    """In links, whatever their direction."""
    links = view.adjacency() if view.two_sided else view.graph.weights
    hops = csgraph.dijkstra(links, directed=False, indices=a, unweighted=True)[b]
    return int(hops) if np.isfinite(hops) else None
