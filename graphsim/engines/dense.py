"""This engine computes exact SimRank, dense on the fewest nodes that determine all scores.

With the decay folded into the steps, one round is S ← A S Aᵀ with 1 put on the diagonal. Two
rounds in a row never need the matrix between them, only its diagonal. So a two-sided graph
iterates on its smaller side alone, and a one-sided one on the nodes with links both ways.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import sparse

from graphsim.engines import prices
from graphsim.engines.plan import Plan, Scorer, spans
from graphsim.graph.matrices import Array, Matrix, degrees, scaled, transposed
from graphsim.graph.top_k import TopK
from graphsim.kernels import dense, heap
from graphsim.kernels.base import NO_ROWS, Rows
from graphsim.kernels.dense import Product
from graphsim.runtime import machine, progress
from graphsim.runtime.threads import for_each, in_order

TOLERANCE = 1e-7
"""Iteration has converged when no score moves by more than this in a round."""
_ROWS_AT_ONCE = 128
_UNCHECKED = -1.0  # a tolerance that the first entry already exceeds


def multiply_both_sides(product: Product, state: Array, half: Array, out: Array) -> bool:
    """Set out = M @ state @ Mᵀ for the product M, and return whether any score moved."""

    def multiply(by: Product, matrix: Array, into: Array, tolerance: float) -> bool:
        work = partial(dense.multiply_transposed, by, matrix, into, tolerance=tolerance)
        return sum(in_order(work, spans(matrix.shape[1], dense.PANEL))) > 0

    multiply(product._replace(added=NO_ROWS), state, half, _UNCHECKED)
    return multiply(product, half, out, TOLERANCE)


def mirror_lower_triangle(matrix: Array) -> None:
    for low in range(0, len(matrix), _ROWS_AT_ONCE):
        rows = slice(low, low + _ROWS_AT_ONCE)
        matrix[:low, rows] = matrix[rows, :low].T
        matrix[rows, rows] = np.tril(matrix[rows, rows]) + np.tril(matrix[rows, rows], -1).T


def rounds_to_converge(decay: float) -> int:
    return math.ceil(math.log(TOLERANCE) / math.log(decay)) + 1


def dense_plan(
    own: Matrix,
    other: Matrix | None,
    links: Matrix,
    evidence: Array,
    decay: float,
    iterations: int | None,
) -> Plan:
    """Plan exact SimRank. `other` is None on a one-sided graph; `decay` is the larger decay."""
    if other is None:
        core = np.flatnonzero((degrees(own) > 0) & (degrees(transposed(own)) > 0))
        inward = Matrix(sparse.eye_array(own.shape[0], format="csr")[:, core])
        outward, last_steps, rounds_per_pass = own[core], (own, inward), 1
    elif own.shape[0] <= own.shape[1]:
        inward, outward, last_steps, rounds_per_pass = other, own, (own, other), 2
    else:
        identity = sparse.eye_array(own.shape[1], format="csr")
        inward, outward, last_steps, rounds_per_pass = own, other, (own, identity), 2
    size = outward.shape[0]
    final_rounds = 1 if other is None or own.shape[0] > own.shape[1] else 2
    rounds = (iterations or rounds_to_converge(decay)) - final_rounds
    passes = max(-(-rounds // rounds_per_pass), 0)

    def prepare() -> Scorer:
        # From 0, a pass gives round 1; from the identity, round `rounds_per_pass`.
        state = np.zeros((size, size)) if rounds % rounds_per_pass else np.eye(size)
        _iterate(state, inward, outward, passes, converge=iterations is None)
        scores = partial(_final_rows, state, *last_steps, diagonal_gaps(last_steps[1], state))
        if (evidence != 1).any():
            scores = partial(_with_evidence, scores, links, transposed(links), evidence)
        return dense_scorer(scores)

    entries = inward.nnz + outward.nnz + 4 * (sum(inward.shape) + size)
    expected_passes = passes if iterations else passes / 2
    products = entries * (2 * size * expected_passes + 2 * own.shape[0])
    panels = prices.PANEL_NODE_BYTES * machine.threads() * sum(own.shape)
    memory = 2 * prices.CELL_BYTES * size**2 + panels
    return Plan("exact", memory, prices.PANEL_PRODUCT_SECONDS * products, prepare)


def diagonal_gaps(inward: Matrix, state: Array) -> Array:
    """Return what must be added to the diagonal of inward @ state @ inwardᵀ to make it 1."""
    diagonal = np.empty(inward.shape[0])
    rows = Rows.of(inward)
    for_each(lambda span: dense.quadratic_forms(rows, state, diagonal, *span), spans(len(diagonal)))
    return 1 - diagonal


def _iterate(state: Array, inward: Matrix, outward: Matrix, passes: int, converge: bool) -> None:
    half = np.zeros_like(state)
    first, second = Rows.of(inward), Rows.of(outward)
    with progress.step("Iterating", None if converge else passes) as advance:
        for _ in range(passes):
            added = Rows.of(scaled(outward, columns=diagonal_gaps(inward, state)))
            moved = multiply_both_sides(Product(second, first, added), state, half, state)
            np.fill_diagonal(state, 1)
            advance(1)
            if converge and not moved:
                return


def _final_rows(
    state: Array, own: Matrix, inward: Matrix, corrections: Array, sources: Array
) -> Array:
    steps = own[sources]
    added = Rows.of(scaled(steps, columns=corrections))
    product = Product(Rows.of(own), Rows.of(inward), added)
    return product_rows(Matrix(steps @ inward), state, product)


def product_rows(left: Matrix, state: Array, product: Product) -> Array:
    """Return left @ state @ Mᵀ for the product M, on the calling thread."""
    columns = np.ascontiguousarray((left @ state).T)
    rows = np.zeros((left.shape[0], len(product.second.start) - 1))
    dense.multiply_transposed(product, columns, rows, (0, len(rows)), _UNCHECKED)
    return rows


def dense_scorer(rows: Callable[[Array], Array]) -> Scorer:
    """Return a scorer that ranks the whole rows of scores which `rows` gives for some sources."""
    return partial(_select, rows)


def _with_evidence(
    rows: Callable[[Array], Array], links: Matrix, postings: Matrix, evidence: Array, sources: Array
) -> Array:
    weighed: Array = rows(sources) * evidence_rows(links[sources], postings, evidence)
    return weighed


def evidence_rows(links: Matrix, postings: Matrix, evidence: Array) -> Array:
    shared = (links @ postings).toarray().astype(np.intp)
    factors: Array = evidence.take(shared, mode="clip")
    return factors


def _select(rows: Callable[[Array], Array], lists: TopK) -> None:
    for low in range(0, len(lists.sources), _ROWS_AT_ONCE):
        part = slice(low, low + _ROWS_AT_ONCE)
        block = np.ascontiguousarray(rows(lists.sources[part]), np.float64)
        heap.select_rows(block, lists.sources[part], lists.targets[part], lists.scores[part])
