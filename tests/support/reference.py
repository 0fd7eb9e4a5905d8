"""Every measure again, slowly and as its definition reads. It shares no code with the product."""

import itertools
import math
import statistics
from collections import Counter

import numpy as np
import Stemmer

from support.reference_baselines import BASELINES
from support.reference_boosts import boosts
from support.reference_slim import slim
from support.reference_wording import intent, text_and_links, text_diffusion


class Net:
    """`around[node]` maps each neighbour to its weight. A node is (side, key)."""

    def __init__(self, kind, edges, side=None, direction="both", rates=None):
        self.logged = rates
        self.kind, self.two_sided = kind, kind in ("clicks", "items")
        far = int(self.two_sided)
        self.nodes = sorted({(0, a) for a, _, _ in edges} | {(far, b) for _, b, _ in edges})
        self.out, self.into = ({node: {} for node in self.nodes} for _ in range(2))
        for a, b, weight in edges:
            if (0, a) != (far, b) and weight:
                self.out[0, a][far, b] = self.into[far, b][0, a] = weight
        self.both = {node: self.out[node] | self.into[node] for node in self.nodes}
        self.around = {"in": self.into, "out": self.out, "both": self.both}[direction]
        self.side = int(side in ("results", "items") and self.two_sided)
        self.compared = [node for node in self.nodes if node[0] == self.side]

    def rate(self, node, neighbor):
        if self.logged:
            query, result = sorted((node, neighbor))
            return self.logged[query[1], result[1]]
        owner = neighbor if node[0] == 1 else node
        return self.around[node][neighbor] / sum(self.around[owner].values())

    def holders(self, neighbor):
        return [node for node in self.nodes if neighbor in self.around[node]]


def iterate(net, rule, rounds):
    scores = {(a, b): float(a == b) for a in net.nodes for b in net.nodes if a[0] == b[0]}
    for _ in range(rounds or 1000):
        before, scores = scores, {(a, b): 1.0 if a == b else rule(scores, a, b) for a, b in scores}
        if not rounds and max((abs(scores[p] - before[p]) for p in scores), default=0) < 1e-9:
            break
    return lambda a, b: scores[a, b]


def evidence(net, m, a, b):
    shared = len(net.around[a].keys() & net.around[b].keys())
    if not shared:
        return m.evidence_floor
    return (
        sum(2**-i for i in range(1, shared + 1))
        if m.evidence == "geometric"
        else 1 - math.exp(-shared)
    )


def walk(net, m, step, inside=lambda a, b: 1):
    steps = {node: {other: step(node, other) for other in net.around[node]} for node in net.nodes}

    def rule(s, a, b):
        decay = m.decay if a[0] == net.side else m.other_decay or m.decay
        total = sum(p * q * s[i, j] for i, p in steps[a].items() for j, q in steps[b].items())
        return inside(a, b) * decay * total

    return iterate(net, rule, m.iterations)


def simrank(net, m):
    return walk(net, m, lambda node, _: 1 / len(net.around[node]))


def evidence_simrank(net, m):
    plain = simrank(net, m)
    return lambda a, b: evidence(net, m, a, b) * plain(a, b)


def simrank_plus_plus(net, m):
    def step(node, target):
        variance = statistics.pvariance([net.rate(other, target) for other in net.holders(target)])
        total = sum(net.rate(node, other) for other in net.around[node])
        return math.exp(-variance) * net.rate(node, target) / total

    if m.evidence_mode == "recursive":
        return walk(net, m, step, lambda a, b: evidence(net, m, a, b))
    weighted = walk(net, m, step)
    return lambda a, b: evidence(net, m, a, b) * weighted(a, b)


def extended_simrank(net, m):
    def rule(s, a, b):
        pairs = [
            *itertools.product(net.into[a], net.into[b]),
            *itertools.product(net.out[a], net.out[b]),
        ]
        return m.decay * sum(s[pair] for pair in pairs) / len(pairs) if pairs else 0

    return iterate(net, rule, m.iterations)


def pearson(net, m):
    def score(a, b):
        shared = sorted(net.around[a].keys() & net.around[b].keys())
        x, y = (
            [
                round(net.rate(n, i) - statistics.mean(net.rate(n, j) for j in net.around[n]), 14)
                for i in shared
            ]
            for n in (a, b)
        )
        roots = math.hypot(*x) * math.hypot(*y)
        return sum(p * q for p, q in zip(x, y, strict=True)) / roots if roots else 0

    return score


def pagerank(net, links):
    rank = dict.fromkeys(net.nodes, 1 / max(len(net.nodes), 1))
    for _ in range(200):
        dangling = sum(rank[node] for node in net.nodes if not links[node])
        rank = {
            node: (0.15 + 0.85 * dangling) / len(net.nodes)
            + 0.85
            * sum(rank[other] / len(links[other]) for other in net.nodes if node in links[other])
            for node in net.nodes
        }
    return rank


def best_matching(weights):
    """Tries every way, row by row, remembering the best for each set of used columns."""
    best = {frozenset(): 0.0}
    for row in weights:
        for used, total in list(best.items()):
            for column, weight in enumerate(row):
                if weight and column not in used:
                    best[used | {column}] = max(best.get(used | {column}, 0), total + weight)
    return max(best.values())


def path_growing(weights):
    edges = {(0, i): {(1, j): w for j, w in enumerate(row)} for i, row in enumerate(weights)}
    edges |= {
        (1, j): {(0, i): w for i, w in enumerate(c)}
        for j, c in enumerate(zip(*weights, strict=True))
    }
    total = 0
    for start in range(len(weights)):
        here, path = (0, start), []
        while here in edges:
            options = {n: round(w, 9) for n, w in edges[here].items() if n in edges and w > 1e-9}
            weights_here = edges.pop(here)
            here = max(options, key=options.get, default=None)
            path.append(weights_here.get(here, 0))
        total += max(sum(path[::2]), sum(path[1::2]))
    return total


def matchsim(net, m):
    rank = pagerank(net, net.out if net.kind == "citations" else net.both)
    kept = {
        node: sorted(
            sorted(net.around[node], key=lambda n: (-round(rank[n], 11), n))[: m.max_neighbors]
        )
        for node in net.nodes
    }

    def rule(s, a, b):
        a, b = sorted((a, b))
        if not kept[a] or not kept[b]:
            return 0
        weights = [[s[i, j] for j in kept[b]] for i in kept[a]]
        matched = best_matching(weights) if m.matching == "exact" else path_growing(weights)
        return matched / max(len(kept[a]), len(kept[b]))

    return iterate(net, rule, m.iterations)


def on_sets(formula):
    def measure(net, m):
        def score(a, b):
            first, second = set(net.around[a]), set(net.around[b])
            return formula(first, second, m) if first & second else 0

        return score

    return measure


def ecbc(net, m):
    return lambda a, b: (
        m.alpha * len(net.into[a].keys() & net.into[b].keys())
        + (1 - m.alpha) * len(net.out[a].keys() & net.out[b].keys())
    )


def adamic_adar(net, m):
    return lambda a, b: sum(
        1 / math.log(len(net.holders(z))) for z in net.around[a] if z in net.around[b]
    )


def cosine(net, m):
    weighted = net.kind != "items" if m.weighted is None else m.weighted

    def score(a, b):
        x, y = ({n: w if weighted else 1 for n, w in net.around[node].items()} for node in (a, b))
        if net.kind == "item-links":
            return x[b] / math.sqrt(sum(x.values()) * sum(y.values())) if b in x else 0
        dot = sum(x[n] * y[n] for n in x if n in y)
        return dot and dot / math.hypot(*x.values()) / math.hypot(*y.values())

    return score


def conditional_probability(net, m):
    if net.kind == "item-links":
        return lambda a, b: net.around[a].get(b, 0) / (sum(net.around[a].values()) or 1)
    return on_sets(lambda a, b, m: len(a & b) / len(a))(net, m)


def rp3beta(net, m):
    return lambda a, b: sum(
        (1 / len(net.around[a]) / len(net.holders(user))) ** m.alpha / len(net.around[b]) ** m.beta
        for user in net.around[a]
        if user in net.around[b]
    )


def adjacency(net, rows):
    return np.array([[float(b in net.around[a]) for b in net.nodes] for a in rows]).reshape(
        len(rows), len(net.nodes)
    )


def by_matrix(nodes, matrix):
    return lambda a, b: matrix[nodes.index(a), nodes.index(b)]


def ease(net, m):
    """One ridge regression per item, on all the other items."""
    x = adjacency(net, net.compared).T
    weights = np.zeros((len(net.compared),) * 2)
    for item in range(len(net.compared)):
        others = [at for at in range(len(net.compared)) if at != item]
        gram = x[:, others].T @ x[:, others] + m.regularization * np.eye(len(others))
        weights[others, item] = np.linalg.solve(gram, x[:, others].T @ x[:, item])
    return by_matrix(net.compared, weights)


def katz(net, m):
    def walks(node, goal, length):
        return (
            node == goal
            if not length
            else sum(walks(n, goal, length - 1) for n in net.around[node])
        )

    return lambda a, b: sum(
        m.beta**length * walks(a, b, length) for length in range(1, m.length + 1)
    )


def diffusion(net, m):
    links = adjacency(net, net.nodes)
    scale = np.diag([degree**-0.5 if degree else 0 for degree in links.sum(axis=1)])
    return by_matrix(net.nodes, np.linalg.inv(np.eye(len(links)) - m.alpha * scale @ links @ scale))


def feature_similarity(net, m, links, decay):
    rank, received = pagerank(net, net.out), {node: Counter() for node in net.nodes}

    def send(path, amount):
        for node in links[path[-1]] if len(path) <= m.radius else ():
            if node not in path:
                received[node][path[0]] += (share := amount * decay / len(links[path[-1]]))
                send([*path, node], share)

    for node in net.nodes:
        received[node][node] = 0 if m.basic else rank[node]
        send([node], rank[node])
    return lambda a, b: (
        (received[a] & received[b]).total() / ((received[a] | received[b]).total() or 1)
    )


def pagesim(net, m):
    return feature_similarity(net, m, {node: net.holders(node) for node in net.nodes}, m.decay)


def extended_pagesim(net, m):
    along = feature_similarity(net, m, net.out, m.decay)
    against = feature_similarity(net, m, net.into, 1 - m.decay)
    return lambda a, b: along(a, b) + against(a, b)


def text_subgraph(net, m, source):
    """Co-HITS's Algorithm 1, steps 1 to 3: the nodes, their first scores, and the steps."""
    stem = Stemmer.Stemmer("english").stemWords
    terms = {node: stem([w for w in node[1].split() if w != "the"]) for node in net.compared}
    terms |= {n: [t for q in net.both[n] for t in terms[q]] for n in net.nodes if n[0] == 1}

    def likelihood(node):
        everything = [term for other in net.nodes if other[0] == node[0] for term in terms[other]]
        return math.prod(
            0.5 * terms[node].count(t) / max(len(terms[node]), 1)
            + 0.5 * everything.count(t) / len(everything)
            for t in terms[source]
            if t in everything
        )

    first = {node: likelihood(node) for node in net.nodes}
    matching = [
        node for node in net.nodes if node != source and set(terms[node]) & set(terms[source])
    ]
    matching.sort(key=lambda node: (-round(math.log(first[node]), 9), node))
    nodes = [
        source,
        *[n for n in matching if n[0] == 0][:9],
        *[n for n in matching if n[0] == 1][:10],
    ]
    for side in (0, 1) * len(net.nodes):
        for node in [n for n in nodes if n[0] == side]:
            heaviest_first = sorted(net.both[node], key=lambda n: (-net.both[node][n], n))
            nodes += [n for n in heaviest_first if n not in nodes][
                : max(m.max_nodes - len(nodes), 0)
            ]
    nodes.sort()
    initial = np.array([first[n] / sum(first[o] for o in nodes if o[0] == n[0]) for n in nodes])
    clicks = np.array([[net.both[a].get(b, 0) for b in nodes] for a in nodes], float)
    return nodes, initial, clicks / np.maximum(clicks.sum(axis=1, keepdims=True), 1e-300)


def per_query(solve):
    def measure(net, m):
        rows = {}
        for source in net.compared:
            nodes, initial, steps = text_subgraph(net, m, source)
            rows[source] = dict(zip(nodes, solve(m, nodes, initial, steps), strict=True))
        return lambda a, b: rows[a].get(b, 0)

    return measure


def cohits(m, nodes, initial, steps):
    mix = np.array([m.lambda_v if side else m.lambda_u for side, _ in nodes])
    return np.linalg.solve(np.eye(len(nodes)) - mix[:, None] * steps.T, (1 - mix) * initial)


def coregu(m, nodes, initial, steps):
    w = steps @ steps + (1 - m.lambda_r) / m.lambda_r * steps
    np.fill_diagonal(w, 0)
    for row in w:
        row[sorted(range(len(row)), key=lambda at: (-round(row[at], 11), at))[10:]] = 0
    scale = np.diag([total**-0.5 if total else 0 for total in w.sum(axis=1)])
    return np.linalg.solve(np.eye(len(nodes)) - m.mu_alpha * scale @ w @ scale, initial)


def gcp(baskets, basket, item, depth):
    def frequency(items):
        pairs = itertools.combinations(items, 2) if len(items) > 1 else [items]
        return min(sum(set(pair) <= other for other in baskets) for pair in pairs)

    subsets = (s for size in range(1, depth + 1) for s in itertools.combinations(basket, size))
    return sum(frequency((*s, item)) / frequency(s) for s in subsets if frequency(s))


shared_count = on_sets(lambda a, b, m: len(a & b))
REFERENCES = {
    "simrank": simrank,
    "evidence-simrank": evidence_simrank,
    "simrank++": simrank_plus_plus,
    "extended-simrank": extended_simrank,
    "pearson": pearson,
    "matchsim": matchsim,
    "common-neighbors": shared_count,
    "cocitation": shared_count,
    "coupling": shared_count,
    "ecbc": ecbc,
    "jaccard": on_sets(lambda a, b, m: len(a & b) / len(a | b)),
    "dice": on_sets(lambda a, b, m: 2 * len(a & b) / (len(a) + len(b))),
    "overlap": on_sets(lambda a, b, m: len(a & b) / min(len(a), len(b))),
    "tversky": on_sets(
        lambda a, b, m: len(a & b) / (len(a & b) + m.alpha * len(a - b) + m.beta * len(b - a))
    ),
    "adamic-adar": adamic_adar,
    "cosine": cosine,
    "conditional-probability": conditional_probability,
    "rp3beta": rp3beta,
    "ease": ease,
    "slim": slim,
    "katz": katz,
    "diffusion": diffusion,
    "pagesim": pagesim,
    "extended-pagesim": extended_pagesim,
    "cohits": per_query(cohits),
    "coregu": per_query(coregu),
    "intent": intent,
    "boosts": boosts,
    "text-and-links": text_and_links,
    "text-diffusion": text_diffusion,
    **BASELINES,
}


def scores(measure, kind, edges, side, direction, rates=None):
    """`rates` maps each (query, result) to its logged click rate."""
    net = Net(kind, edges, side, direction, rates)
    score = REFERENCES[measure.name](net, measure)
    members = [n for n in net.nodes if n[0] != net.side] if measure.shape.target else net.compared
    return {(a[1], b[1]): score(a, b) for a in net.compared for b in members if a != b}


def is_within_tolerance(stored, now, k, tolerance):
    """Of a stored list of (node, score), against every node's score now."""
    members = [node for node, _ in stored]
    if any(abs(score - now.get(node, 0)) > tolerance * now.get(node, 0) for node, score in stored):
        return False
    if len(stored) != min(k, len(now)):
        return False
    if not tolerance:
        return members == sorted(now, key=lambda node: (-now[node], node))[:k]
    return all(
        now[other] - now[node] <= tolerance * now[other]
        for rank, node in enumerate(members)
        for other in now
        if other not in members[:rank]
    )
