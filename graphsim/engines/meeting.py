"""This module explains a score by the paths on which two random walkers meet."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import islice

import numpy as np
from scipy.sparse import csgraph

from graphsim.graph.graph import View
from graphsim.graph.matrices import Matrix

Walk = tuple[float, tuple[int, ...]]

_BEAM = 3000  # walks kept at each step
_BRANCH = 300
_PER_MEETING = 10
_MOST_PATHS = 5


def strongest_paths(own: Matrix, other: Matrix, a: int, b: int, two_sided: bool) -> list[Walk]:
    """Return the likeliest paths of four, six or eight links from a to b that repeat no node."""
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
    return heapq.nsmallest(_MOST_PATHS, found, key=lambda walk: (-walk[0], walk[1]))


def _is_simple(path: tuple[int, ...], two_sided: bool) -> bool:
    return len({(at % 2 * two_sided, node) for at, node in enumerate(path)}) == len(path)


def _extended(walks: list[Walk], steps: Matrix, two_sided: bool) -> list[Walk]:
    @cache
    def likeliest_steps(node: int) -> list[tuple[int, float]]:
        row = slice(*steps.indptr[node : node + 2])
        best = np.argsort(-steps.data[row], kind="stable")[:_BRANCH]
        return list(
            zip(steps.indices[row][best].tolist(), steps.data[row][best].tolist(), strict=True)
        )

    def longer(chance: float, nodes: tuple[int, ...]) -> Iterator[Walk]:
        for node, step in likeliest_steps(nodes[-1]):
            if _is_simple(path := (*nodes, node), two_sided):
                yield chance * step, path

    # Merged lazily, since at hubs nearly all longer walks miss the beam.
    merged = heapq.merge(*(longer(*walk) for walk in walks), key=lambda walk: -walk[0])
    return list(islice(merged, _BEAM))


def distance(view: View, a: int, b: int) -> int | None:
    """Return the fewest links between a and b, whatever their direction."""
    links = view.adjacency() if view.two_sided else view.graph.weights
    hops = csgraph.dijkstra(links, directed=False, indices=a, unweighted=True)[b]
    return int(hops) if np.isfinite(hops) else None
