"""These kernels score within a source's vicinity. The source is member 0 of its vicinity."""

from typing import NamedTuple

import numpy as np

from graphsim.kernels.base import Array, Int, Rows, inner, kernel
from graphsim.kernels.heap import offer, sort_heap

_OUTSIDE = -1


class Search(NamedTuple):
    """A vicinity is found breadth first, with each node's neighbours in order."""

    links: Rows
    radius: int
    max_nodes: int


@kernel
def _members(search: Search, source: Int, place: Array) -> Array:
    """Return the vicinity's nodes, and set `place` to each one's number as a member."""
    start, node, _ = search.links
    members = np.empty(search.max_nodes, np.int32)
    members[0], place[source] = source, 0
    expanded, count = 0, 1
    for _step in range(search.radius):
        frontier, expanded = members[expanded:count], count
        for here in frontier:
            for there in node[start[here] : start[here + 1]]:
                if count == search.max_nodes:
                    return members[:count]
                if place[there] == _OUTSIDE:
                    members[count], place[there] = there, count
                    count += 1
    return members[:count]


@kernel
def _induced(links: Rows, members: Array, place: Array) -> Rows:
    """Return the links between the members, and reset `place`."""
    most = 0
    for here in members:
        most += min(links.start[here + 1] - links.start[here], len(members))
    start, node, count = np.zeros(len(members) + 1, np.int64), np.empty(most, np.int32), 0
    for at, here in enumerate(members):
        for there in links.node[links.start[here] : links.start[here + 1]]:
            if place[there] != _OUTSIDE:
                node[count] = place[there]
                count += 1
        start[at + 1] = count
    for here in members:
        place[here] = _OUTSIDE
    return Rows(start, node[:count], np.empty(0))


@kernel
def disjoint_paths(
    search: Search, compared: int, sources: Array, targets: Array, scores: Array
) -> None:
    """Rank the members below `compared` by the maximum flow to them, at 1 an edge."""
    place = np.full(len(search.links.start) - 1, _OUTSIDE, np.int32)
    flow = np.zeros((search.max_nodes, search.max_nodes), np.int8)
    before, queue = np.empty(search.max_nodes, np.int32), np.empty(search.max_nodes, np.int32)
    for row in range(len(sources)):
        members = _members(search, np.int64(sources[row]), place)
        links = _induced(search.links, members, place)
        for goal in range(1, len(members)):
            most = min(links.start[1], links.start[goal + 1] - links.start[goal])
            if members[goal] < compared and most >= scores[row, 0]:
                paths = _max_flow(links, goal, most, flow, before, queue) if most > 1 else 1
                offer(targets[row], scores[row], np.int64(members[goal]), float(paths))
        sort_heap(targets[row], scores[row])


@inner
def _max_flow(links: Rows, goal: Int, most: Int, flow: Array, before: Array, queue: Array) -> int:
    """Count edge-disjoint paths to the goal (Edmonds and Karp). `flow` is zero before and after."""
    paths = 0
    while paths < most and _finds_path(links, goal, flow, before, queue):
        here = goal
        while here != 0:
            flow[before[here], here] += 1
            flow[here, before[here]] -= 1
            here = before[here]
        paths += 1
    for here in range(len(links.start) - 1):
        for entry in range(links.start[here], links.start[here + 1]):
            flow[here, links.node[entry]] = 0
    return paths


@inner
def _finds_path(links: Rows, goal: Int, flow: Array, before: Array, queue: Array) -> bool:
    """Search along edges that are not full. On success, `before` leads back from the goal."""
    for member in range(len(links.start) - 1):
        before[member] = _OUTSIDE
    before[0] = queue[0] = 0
    head, tail = 0, 1
    while head < tail and before[goal] == _OUTSIDE:
        here = queue[head]
        head += 1
        for entry in range(links.start[here], links.start[here + 1]):
            there = links.node[entry]
            if before[there] == _OUTSIDE and flow[here, there] < 1:
                before[there], queue[tail] = here, there
                tail += 1
    return bool(before[goal] != _OUTSIDE)


@kernel
def authorities(
    search: Search, citations: Rows, rounds: int, sources: Array, targets: Array, scores: Array
) -> None:
    """Rank the members by HITS on the citations between them, from equal hubs."""
    place = np.full(len(search.links.start) - 1, _OUTSIDE, np.int32)
    for row in range(len(sources)):
        members = _members(search, np.int64(sources[row]), place)
        links = _induced(citations, members, place)
        hub, authority = np.ones(len(members)), np.zeros(len(members))
        for _ in range(rounds if len(links.node) else 0):
            _hits_round(links, hub, authority)
        for at in range(1, len(members)):
            offer(targets[row], scores[row], np.int64(members[at]), authority[at])
        sort_heap(targets[row], scores[row])


@inner
def _hits_round(links: Rows, hub: Array, authority: Array) -> None:
    start, cited, _ = links
    for paper in range(len(hub)):
        authority[paper] = 0
    for paper in range(len(hub)):
        for entry in range(start[paper], start[paper + 1]):
            authority[cited[entry]] += hub[paper]
    squares = 0.0
    for paper in range(len(hub)):
        squares += authority[paper] ** 2
    for paper in range(len(hub)):
        authority[paper] /= np.sqrt(squares)
    for paper in range(len(hub)):
        hub[paper] = 0
        for entry in range(start[paper], start[paper + 1]):
            hub[paper] += authority[cited[entry]]
