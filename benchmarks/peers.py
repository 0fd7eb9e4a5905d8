"""The baselines that graphsim is measured against."""

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment

from graphsim.graph.matrices import Array, Matrix, row_shares


def best_off_diagonal(scores: Matrix, k: int) -> Matrix:
    from sparse_dot_topn import sp_matmul_topn

    scores = sparse.csr_matrix(scores - sparse.diags_array(scores.diagonal()))
    return Matrix(sp_matmul_topn(scores, sparse.identity(scores.shape[0], format="csr"), k))


def pruned_simrank(clicks: Matrix, threads: int, rounds: int = 6, keep: int = 100) -> Matrix:
    """Both sides in turn with sparse_dot_topn, keeping the best scores of each row."""
    from sparse_dot_topn import sp_matmul_topn

    links = clicks.sign()
    steps = [sparse.csr_matrix(row_shares(side)) for side in (links.T.tocsr(), links)]
    scores = sparse.identity(clicks.shape[0], format="csr")
    for step in steps * rounds:
        half = sp_matmul_topn(step, scores, keep, n_threads=threads)
        scores = 0.8 * sp_matmul_topn(half, step.T.tocsr(), keep, n_threads=threads)
        scores = (scores + sparse.diags(1 - scores.diagonal())).tocsr()
    return best_off_diagonal(scores, 10)


def cosine_of_columns(matrix: sparse.csr_matrix, k: int, threads: int) -> sparse.csr_matrix:
    from sparse_dot_topn import sp_matmul_topn

    lengths = np.sqrt(np.bincount(matrix.indices, matrix.data**2, matrix.shape[1]))
    values = matrix.data / lengths[matrix.indices]
    unit = sparse.csr_matrix((values, matrix.indices, matrix.indptr), matrix.shape)
    return sp_matmul_topn(unit.T.tocsr(), unit, k, sort=True, n_threads=threads)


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
