"""These kernels sum over the paths and walks that leave a node."""

import numpy as np

from graphsim.kernels.base import TINY, Array, Rows, inner, kernel
from graphsim.kernels.heap import offer, sort_heap


@kernel
def simple_path_sums(steps: Rows, origins: Array, radius: int) -> tuple[Array, Array, Array]:
    """Return CSR arrays with the summed weight of each origin's simple paths to each node."""
    start, node, weight = steps
    size = len(start) - 1
    totals, touched, on_path = np.zeros(size), np.empty(size, np.int32), np.zeros(size, np.bool_)
    path, cursor, carried = np.empty(radius, np.int64), np.empty(radius, np.int64), np.ones(radius)
    ends = np.zeros(len(origins) + 1, np.int64)
    nodes, values = np.empty(0, np.int32), np.empty(0)
    for row in range(len(origins)):
        count = depth = 0
        path[0], cursor[0], on_path[origins[row]] = origins[row], start[origins[row]], True
        while depth >= 0:
            entry = cursor[depth]
            if entry == start[path[depth] + 1]:
                on_path[path[depth]] = False
                depth -= 1
                continue
            cursor[depth] += 1
            there, arriving = node[entry], carried[depth] * weight[entry]
            if on_path[there] or arriving == 0:
                continue
            if totals[there] == 0:
                touched[count] = there
                count += 1
            totals[there] += arriving
            if depth + 1 < radius:
                depth += 1
                path[depth], cursor[depth], carried[depth] = there, start[there], arriving
                on_path[there] = True
        used = ends[row]
        if used + count > len(nodes):
            nodes = np.concatenate((nodes, np.empty(used + count, np.int32)))
            values = np.concatenate((values, np.empty(used + count)))
        for there in touched[:count]:
            nodes[used], values[used], totals[there] = there, totals[there], 0.0
            used += 1
        ends[row + 1] = used
    return ends, nodes[: ends[-1]], values[: ends[-1]]


@kernel
def walk_sums(
    steps: Rows, length: int, compared: int, sources: Array, targets: Array, scores: Array
) -> None:
    """Rank the nodes below `compared` by the summed weight of all walks up to a length."""
    start, node, weight = steps
    size = len(start) - 1
    totals, now, later = np.zeros(size), np.zeros(size), np.zeros(size)
    front, next_front = np.empty(size, np.int32), np.empty(size, np.int32)
    reached = np.empty(size, np.int32)
    for row in range(len(sources)):
        front[0], now[sources[row]] = sources[row], 1.0
        width, count = 1, 0
        for _ in range(length):
            next_width = 0
            for here in front[:width]:
                mass, now[here] = now[here], 0.0
                for entry in range(start[here], start[here + 1]):
                    there, arriving = node[entry], mass * weight[entry]
                    if later[there] == 0 and arriving > 0:
                        next_front[next_width] = there
                        next_width += 1
                    later[there] += arriving
            now, later, front, next_front, width = later, now, next_front, front, next_width
            for here in front[:width]:
                if totals[here] == 0:
                    reached[count] = here
                    count += 1
                totals[here] += now[here]
        for here in front[:width]:
            now[here] = 0.0
        best, best_scores = targets[row], scores[row]
        for here in reached[:count]:
            if here < compared and here != sources[row]:
                offer(best, best_scores, np.int64(here), totals[here])
            totals[here] = 0.0
        sort_heap(best, best_scores)


@inner
def push(
    links: Rows,
    seeds: Array,
    damping: float,
    threshold: float,
    visits: Array,
    residual: Array,
    touched: Array,
    queue: Array,
) -> int:
    """Add expected visits from the seeds to `visits`, by Andersen, Chung and Lang's local PageRank.

    A node passes its residual on while that is at least `threshold` per link. Return how many
    nodes were touched. `residual` is zero before and after.
    """
    start, node, _ = links
    count = tail = head = 0
    for seed in seeds:
        touched[count], queue[tail], residual[seed], visits[seed] = seed, seed, 1.0, 1.0
        count, tail = count + 1, tail + 1
    while head < tail:
        here = queue[head % len(queue)]
        passed = max(damping * residual[here] / (start[here + 1] - start[here]), TINY)
        residual[here] = 0.0
        for entry in range(start[here], start[here + 1]):
            there = node[entry]
            if visits[there] == 0:
                touched[count] = there
                count += 1
            visits[there] += passed
            before = residual[there]
            residual[there] += passed
            needed = threshold * (start[there + 1] - start[there])
            # The seed's neighbours always pass on once, or a hub would leave its leaves no list.
            is_due = (head == 0 and len(seeds) == 1) or before < needed <= residual[there]
            if is_due and tail - head < len(queue):
                queue[tail % len(queue)] = there
                tail += 1
        head += 1
    for here in touched[:count]:
        residual[here] = 0.0
    return count


@kernel
def diffuse(
    links: Rows,
    damping: float,
    threshold: float,
    symmetric: bool,
    compared: int,
    sources: Array,
    targets: Array,
    scores: Array,
) -> None:
    start, size = links.start, len(links.start) - 1
    visits, residual = np.zeros(size), np.zeros(size)
    touched, queue = np.empty(size, np.int32), np.empty(2 * size, np.int32)
    for row in range(len(sources)):
        source, best, best_scores = sources[row], targets[row], scores[row]
        degree = start[source + 1] - start[source]
        seeds = sources[row : row + 1]
        least = threshold / np.sqrt(max(degree, 1))
        for here in touched[: push(links, seeds, damping, least, visits, residual, touched, queue)]:
            if here < compared and here != source:
                balance = np.sqrt(degree / (start[here + 1] - start[here]))
                score = visits[here] * (balance if symmetric else 1 - damping)
                offer(best, best_scores, np.int64(here), score)
            visits[here] = 0.0
        sort_heap(best, best_scores)
