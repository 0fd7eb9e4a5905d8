"""The baselines that graphsim is measured against, and the near-exact SimRank that judges both."""

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment

from graphsim import machine
from graphsim.engines import walk
from graphsim.graph import Array, Matrix, View, row_shares


def best_off_diagonal(scores: Matrix, k: int) -> Matrix:
    from sparse_dot_topn import sp_matmul_topn

    scores = sparse.csr_matrix(scores - sparse.diags_array(scores.diagonal()))
    return Matrix(sp_matmul_topn(scores, sparse.identity(scores.shape[0], format="csr"), k))


def pruned_simrank(view: View, rounds: int = 6, keep: int = 100) -> Matrix:
    """Both sides in turn with sparse_dot_topn, keeping the best scores of each row."""
    from sparse_dot_topn import sp_matmul_topn

    steps = [sparse.csr_matrix(row_shares(side.links)) for side in (view.opposite, view)]
    scores = sparse.identity(view.size, format="csr")
    for step in steps * rounds:
        half = sp_matmul_topn(step, scores, keep, n_threads=machine.threads())
        scores = 0.8 * sp_matmul_topn(half, step.T.tocsr(), keep, n_threads=machine.threads())
        scores = (scores + sparse.diags(1 - scores.diagonal())).tocsr()
    return best_off_diagonal(scores, 10)


def near_exact_simrank(own: Matrix, other: Matrix, sources: Array, length: int = 32) -> Array:
    """Whole rows of Σ Pᵗ D (Pᵗ)ᵀ, unpruned. They would be exact if s(v, v) came out as 1."""
    graph = walk.walk_graph(own, other)
    walk.calibrate(graph, own, other, trips=14, rounds=8, threshold=5e-4)
    steps, diagonals = (other, own), np.split(graph.diagonal, [own.shape[0]])[::-1]
    neighbors, rows = np.unique(own[sources].indices), np.zeros((len(sources), own.shape[1]))
    # By way of the sources' neighbours, whose own scores are known to be 1: otherwise the small
    # error in D would break ties that hold exactly.
    for some in np.array_split(neighbors, len(neighbors) // 10):
        itself = some, np.arange(len(some))
        walks = [np.zeros((own.shape[1], len(some)))]
        walks[0][itself] = 1
        for t in range(length):
            walks.append(steps[t % 2].T @ walks[-1])
        scores = diagonals[length % 2][:, None] * walks[length]
        for t in reversed(range(length)):
            scores = diagonals[t % 2][:, None] * walks[t] + steps[t % 2] @ scores
        scores[itself] = 1
        rows += own[sources][:, some] @ scores.T
    result = (own @ rows.T).T
    result[np.arange(len(sources)), sources] += diagonals[1][sources]
    return result


def matchsim_by_scipy(links: Matrix, rounds: int) -> Array:
    neighbors = np.split(links.indices, links.indptr[1:-1])
    linked = [node for node, around in enumerate(neighbors) if len(around)]
    scores = np.eye(len(neighbors))
    for _ in range(rounds):
        before, scores = scores, np.eye(len(neighbors))
        for at, a in enumerate(linked):
            rows = before[neighbors[a]]
            for b in linked[:at]:
                weights = rows[:, neighbors[b]]
                matched = weights[linear_sum_assignment(weights, maximize=True)].sum()
                scores[a, b] = scores[b, a] = matched / max(weights.shape)
    return scores


USUAL_LOAD = """UNWIND $rows AS row
MERGE (q:Query {graph: $graph, key: row.query}) MERGE (r:Result {graph: $graph, key: row.ad})
MERGE (q)-[c:CLICKED]->(r) SET c.clicks = row.clicks, c.impressions = row.impressions"""
USUAL_WRITE = """UNWIND $rows AS row
MATCH (a:Query {graph: $graph, key: row.source}) MATCH (b:Query {graph: $graph, key: row.target})
MERGE (a)-[s:SIMILAR_TO {measure: 'simrank++'}]->(b) SET s.score = row.score, s.rank = row.rank"""
BARE_QUERIES = "UNWIND $query AS key CREATE (:Query {graph: $graph, key: key})"
BARE_RESULTS = "UNWIND $ad AS key CREATE (:Result {graph: $graph, key: key})"
BARE_LOAD = """UNWIND range(0, size($query) - 1) AS i
MATCH (q:Query {graph: $graph, key: $query[i]}) MATCH (r:Result {graph: $graph, key: $ad[i]})
CREATE (q)-[:CLICKED {clicks: $clicks[i], impressions: $impressions[i]}]->(r)"""
BARE_WRITE = """UNWIND range(0, size($source) - 1) AS i
MATCH (a:Query {graph: $graph, key: $source[i]}) MATCH (b:Query {graph: $graph, key: $target[i]})
CREATE (a)-[:SIMILAR_TO {measure: 'simrank++', score: $score[i], rank: $rank[i]}]->(b)"""
