"""The recommenders of implicit and similaripy, and the grids of their parameters."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from benchmarks.recommenders.search import Grid
from graphsim.evaluate.recommending import Recommender, from_lists
from graphsim.evaluate.top_n import popular_items
from graphsim.graph.graph import Graph
from graphsim.graph.matrices import Array, Matrix, row_shares, scaled
from graphsim.graph.top_k import TopK
from graphsim.runtime import machine

NEIGHBORS = 100


@dataclass(frozen=True)
class Peer:
    name: str
    fit: Callable[..., Recommender]
    """It takes the training graph and the settings."""
    grid: Grid


def _chosen(graph: Graph) -> sparse.csr_matrix:
    """Users by items, in the one form that both libraries take."""
    weights = graph.weights
    ends = weights.indices.astype(np.int32), weights.indptr.astype(np.int32)
    return sparse.csr_matrix((np.ones(weights.nnz, np.float32), *ends), weights.shape)


def _als(graph: Graph, **settings: Any) -> Recommender:
    from implicit.cpu.als import AlternatingLeastSquares
    from threadpoolctl import threadpool_limits

    chosen = _chosen(graph)
    with threadpool_limits(1, "blas"):  # as implicit asks, since it has threads of its own
        model = AlternatingLeastSquares(**settings, num_threads=machine.threads(), random_state=0)
        model.fit(chosen, show_progress=False)

    def recommend(baskets: Matrix, users: Array, k: int) -> TopK:
        items, _ = model.recommend(users, chosen[users], k)
        return TopK(users, items, np.ones(items.shape))

    return recommend


def _bm25(graph: Graph, k1: float, b: float, keeps: str, normalized: bool) -> Recommender:
    from implicit.nearest_neighbours import BM25Recommender

    model = BM25Recommender(NEIGHBORS + 1, k1, b, machine.threads())  # one is the item itself
    with warnings.catch_warnings(action="ignore"):  # about a conversion of its own matrix
        model.fit(_chosen(graph).astype(np.float64), show_progress=False)
    return _summed(graph, Matrix(model.similarity), keeps, normalized)


def _rp3beta(graph: Graph, alpha: float, beta: float, keeps: str, normalized: bool) -> Recommender:
    import similaripy

    # A row's own factor does not change its top k. So the best sources of a target are the row
    # that beta = alpha gives, and only that row's factor is left to put right.
    by_item = _chosen(graph).T.tocsr()
    rows = similaripy.rp3beta(
        by_item,
        alpha=alpha,
        beta=beta if keeps == "targets" else alpha,
        k=NEIGHBORS + 1,
        verbose=False,
        format_output="csr",
        num_threads=machine.threads(),
    )
    if keeps == "sources":
        rows = scaled(rows, np.maximum(np.diff(by_item.indptr), 1) ** (alpha - beta))
    return _summed(graph, Matrix(rows), keeps, normalized)


def _summed(graph: Graph, rows: Matrix, keeps: str, normalized: bool) -> Recommender:
    """A row holds either the items that its item leads to, or those that lead to its item."""
    rows = Matrix(rows - sparse.diags_array(rows.diagonal()), dtype=np.float64)
    lists = rows if keeps == "targets" else Matrix(rows.T)
    return from_lists(row_shares(lists) if normalized else lists, popular_items(graph))


def _tenths(first: int, last: int) -> tuple[float, ...]:
    return tuple(tenth / 10 for tenth in range(first, last + 1))


_WAYS = {"keeps": ("targets", "sources"), "normalized": (False, True)}
_USUAL_WAY = {"keeps": "targets", "normalized": False}
_ALS_GRID = Grid(
    {
        "alpha": (2.5, 5, 10, 20, 40, 80, 160, 320),
        "regularization": (4, 8, 15, 30, 60, 120, 240, 480),
        "factors": (256, 512, 1024),
    },
    start={"alpha": 40, "regularization": 60, "factors": 512, "iterations": 8},
    size="factors",
)
_BM25_GRID = Grid(
    {"k1": (0.1, 0.3, 0.6, 1.2, 3, 10, 30, 100, 300), "b": _tenths(0, 10)} | _WAYS,
    start={"k1": 1.2, "b": 0.7} | _USUAL_WAY,
)
_RP3BETA_GRID = Grid(
    {"alpha": _tenths(1, 15), "beta": _tenths(0, 10)} | _WAYS,
    start={"alpha": 0.8, "beta": 0.4} | _USUAL_WAY,
)
PEERS = (
    Peer("implicit ALS", _als, _ALS_GRID),
    Peer("implicit BM25", _bm25, _BM25_GRID),
    Peer("similaripy RP3beta", _rp3beta, _RP3BETA_GRID),
)
