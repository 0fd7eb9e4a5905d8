"""This engine plans the measures that sum over shared features."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from graphsim.engines import prices
from graphsim.engines.plan import Plan, Scorer, kernel_scorer
from graphsim.engines.steps import centred, inverse_norms
from graphsim.graph.graph import View
from graphsim.graph.matrices import Array, Matrix, degrees, scaled, transposed, with_values
from graphsim.kernels import overlap
from graphsim.kernels.base import NO_ROWS, Rows, sort_rows
from graphsim.kernels.overlap import HUB, Overlap

_LONGEST_SCAN = 1e4  # most scans of a hub stop early, so it costs less than its degree squared


class Ratio(NamedTuple):
    """The score of an overlap o is o ÷ (own · size[a] + other · size[b] + shared · o)."""

    own: float = 0.0
    other: float = 0.0
    shared: float = 0.0
    over_smaller: bool = False
    """If set, the score is o ÷ the smaller size instead."""


def build_overlap(
    left: Matrix, right: Matrix, ratio: Ratio | None = None, by_feature: Matrix | None = None
) -> Overlap:
    """Index `right`, to rank its rows by their dot product with each row of `left`.

    A caller that has the transpose of `right` passes it as `by_feature`, which gets reordered.
    """
    postings = Rows.of(transposed(right) if by_feature is None else by_feature)
    size = degrees(right).astype(np.float64)
    # A hub's postings go in the order of the scores that the hub alone gives them.
    hub_entries = np.flatnonzero(np.repeat(np.diff(postings.start) > HUB, np.diff(postings.start)))
    cost = np.zeros(len(postings.node))
    if ratio is None:
        # The last ten bits are rounded off, so that rounding errors do not break ties.
        cost[hub_entries] = -((postings.value[hub_entries].view(np.int64) + 512) >> 10)
    elif ratio.other:
        cost[hub_entries] = size[postings.node[hub_entries]]
    sort_rows(postings, cost, HUB)
    return Overlap(
        features=Rows.of(left),
        postings=postings,
        target_rows=NO_ROWS if ratio and ratio.over_smaller else Rows.of(right),
        nodes=len(size),
        size=size,
        is_ratio=ratio is not None,
        **(ratio or Ratio())._asdict(),
    )


def product_plan(left: Matrix, right: Matrix | None = None, ratio: Ratio | None = None) -> Plan:
    """Plan the scores left @ rightᵀ, each turned into a ratio if one is given."""
    targets = left if right is None else right

    def prepare() -> Scorer:
        return kernel_scorer(overlap.top_k, build_overlap(left, targets, ratio))

    return _overlap_plan(left, np.bincount(targets.indices, minlength=1), prepare)


def tversky_plan(links: Matrix, alpha: float, beta: float) -> Plan:
    return product_plan(links, ratio=Ratio(float(alpha), float(beta), float(1 - alpha - beta)))


def overlap_coefficient_plan(links: Matrix) -> Plan:
    return product_plan(links, ratio=Ratio(over_smaller=True))


def cosine_plan(view: View, weighted: bool) -> Plan:
    rows = view.weights if weighted else view.links
    # Graphs are stored by source, so for targets the transpose is there already.
    by_feature = view.graph.weights if view.compares_targets else transposed(rows)

    def prepare() -> Scorer:
        scale = inverse_norms(rows)
        unit = scaled(rows, scale)
        values = scale[by_feature.indices] * (by_feature.data if weighted else 1)
        postings = with_values(by_feature, values)
        postings.indices = postings.indices.copy()
        return kernel_scorer(overlap.top_k, build_overlap(unit, unit, by_feature=postings))

    return _overlap_plan(rows, degrees(by_feature), prepare)


def _overlap_plan(left: Matrix, lengths: Array, prepare: Callable[[], Scorer]) -> Plan:
    pairs = float((lengths * np.minimum(lengths, _LONGEST_SCAN)).sum())
    seconds = prices.OVERLAP_PAIR_SECONDS * pairs + prices.OVERLAP_EDGE_SECONDS * left.nnz
    memory = prices.OVERLAP_EDGE_BYTES * left.nnz + prices.OVERLAP_NODE_BYTES * sum(left.shape)
    return Plan("exact", memory, seconds, prepare)


def matrix_plan(scores: Matrix) -> Plan:
    """Plan to list the best entries of a matrix that already holds the scores."""
    return product_plan(scores, sparse.eye_array(scores.shape[1], format="csr"))


def fuzzy_jaccard_scorer(channels: list[Matrix]) -> Scorer:
    """Score by Σ min ÷ Σ max over the rows of one matrix, or by the sum of that over two."""
    sizes: Array = np.concatenate([channel.sum(axis=1) for channel in channels])
    # Σ max = Σ a + Σ b − Σ min.
    minima_over_maxima = Overlap(
        features=Rows.of(sparse.hstack(channels, format="csr")),
        postings=Rows.of(sparse.block_diag([channel.T for channel in channels], format="csr")),
        target_rows=NO_ROWS,
        nodes=channels[0].shape[0],
        size=sizes,
        is_ratio=True,
        own=1.0,
        other=1.0,
        shared=-1.0,
        by_minimum=True,
    )
    return kernel_scorer(overlap.top_k, minima_over_maxima)


def correlation_plan(values: Matrix) -> Plan:
    lengths = np.bincount(values.indices, minlength=1).astype(float)
    memory = prices.OVERLAP_EDGE_BYTES * values.nnz + prices.SCRATCH_NODE_BYTES * values.shape[0]
    seconds = prices.CORRELATION_PAIR_SECONDS * float(lengths @ lengths)
    return Plan("exact", memory, seconds, partial(_correlations, values))


def _correlations(values: Matrix) -> Scorer:
    differences = centred(values)
    # A node whose values are all equal correlates with nothing; dropping them thins out hubs.
    varied = np.repeat(abs(differences).sum(axis=1) > 0, degrees(differences))
    entries = differences.tocoo()
    kept = Matrix((entries.data[varied], (entries.row[varied], entries.col[varied])), values.shape)
    return kernel_scorer(overlap.correlations, Rows.of(kept), Rows.of(transposed(kept)))
