"""The baselines again, as their definitions read. NetworkX counts the disjoint paths."""

import math
from functools import cache

import networkx as nx
import numpy as np


def distances(net, source):
    """In the order of a breadth-first search."""
    found, queue = {source: 0}, [source]
    for here in queue:
        for there in sorted(net.both[here]):
            if there not in found:
                found[there] = found[here] + 1
                queue.append(there)
    return found


def within_radius(net, m, score):
    return lambda a, b: score(a, b) if distances(net, a).get(b, math.inf) <= m.radius else 0


def vicinity(net, m, source):
    return [node for node, far in distances(net, source).items() if far <= m.radius][: m.max_nodes]


def rooted_pagerank(net, m):
    @cache
    def time_at(root):
        share = {root: 1.0}
        for _ in range(120):
            later = {root: m.restart}
            for here, mass in share.items():
                for there in net.both[here]:
                    step = (1 - m.restart) * mass / len(net.both[here])
                    later[there] = later.get(there, 0) + step
            share = later
        return share

    return lambda a, b: time_at(a).get(b, 0)


def commute_time(net, m):
    @cache
    def steps_to(goal):
        """H(x) = 1 + the mean of H over x's neighbours, and H(goal) = 0."""
        others = list(distances(net, goal))[1:]
        step = np.array([[(y in net.both[x]) / len(net.both[x]) for y in others] for x in others])
        steps = np.linalg.solve(np.eye(len(others)) - step, np.ones(len(others)))
        return dict(zip(others, steps, strict=True))

    def way(start, end):
        stationary = len(net.both[end]) / sum(len(net.both[n]) for n in distances(net, end))
        return steps_to(end)[start] * (stationary if m.normalized else 1)

    return within_radius(net, m, lambda a, b: 1 / (way(a, b) + way(b, a)))


def max_flow(net, m):
    whole = nx.Graph({node: list(around) for node, around in net.both.items()})
    around = cache(lambda a: nx.Graph(whole.subgraph(vicinity(net, m, a))))
    return lambda a, b: nx.edge_connectivity(around(a), a, b) if b in around(a) else 0


def companion(net, m):
    @cache
    def authorities(source):
        papers = vicinity(net, m, source)
        hub = dict.fromkeys(papers, 1)
        for _ in range(m.iterations):
            authority = {p: sum(hub.get(citing, 0) for citing in net.into[p]) for p in papers}
            hub = {p: sum(authority.get(cited, 0) for cited in net.out[p]) for p in papers}
        length = math.hypot(*authority.values()) or 1
        return {paper: value / length for paper, value in authority.items()}

    return lambda a, b: authorities(a).get(b, 0)


def preferential_attachment(net, m):
    return within_radius(net, m, lambda a, b: len(net.both[a]) * len(net.both[b]))


def minkowski(net, m):
    def row(node):
        weights = [net.both[node].get(other, 0) for other in net.nodes]
        return weights if m.weighted else [int(weight > 0) for weight in weights]

    def score(a, b):
        apart = [abs(x - y) for x, y in zip(row(a), row(b), strict=True)]
        return 1 / (1 + (max(apart) if m.chebyshev else sum(d**m.p for d in apart) ** (1 / m.p)))

    return within_radius(net, m, score)


BASELINES = {
    "rooted-pagerank": rooted_pagerank,
    "commute-time": commute_time,
    "max-flow": max_flow,
    "companion": companion,
    "preferential-attachment": preferential_attachment,
    "minkowski": minkowski,
}
