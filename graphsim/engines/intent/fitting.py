"""This module fits the model on the log itself, to predict agreement with held-out clicks."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from graphsim.engines.holdout import agree
from graphsim.engines.intent.model import FIXED_KNOWN, FIXED_UNSEEN, Logistic, Model, features
from graphsim.engines.intent.sampling import ClickSampler
from graphsim.engines.intent.signals import Signals
from graphsim.engines.intent.spelling import LEAST_CLICKS
from graphsim.engines.intent.wording import Wording
from graphsim.graph.matrices import Matrix, degrees, row_shares, with_values, without_zeros

TRAINING_SHARE = 0.6
MOST_QUERIES = 5_000
"""A split tests at most this many queries with kept clicks, and as many without."""
MOST_SPLITS = 3
LEAST_QUERIES = 30
"""A fit needs this many queries with a positive example, and as many with a negative one."""
_WEAK_PENALTY = 10
_DECIMALS = 4  # BLAS adds in an order that depends on its threads


def fit(clicks: Matrix, wording: Wording, candidates: int | None, sampler: ClickSampler) -> Model:
    examples = pl.concat(_examples(clicks, wording, candidates, sampler))
    known = _logistic(examples.filter("is_known"), FIXED_KNOWN)
    unseen = _logistic(examples.filter(~pl.col("is_known")), FIXED_UNSEEN)
    return Model(known, unseen if known.queries else FIXED_UNSEEN, float(clicks.sum()))


def _examples(
    clicks: Matrix, wording: Wording, candidates: int | None, sampler: ClickSampler
) -> Iterator[pl.DataFrame]:
    """Yield labelled pairs. A small log is split several times, to average out the sampling."""
    for _ in range(MOST_SPLITS):
        sampler = sampler.next_split()
        counts = sampler.kept_clicks(clicks, TRAINING_SHARE)
        kept = without_zeros(with_values(clicks, counts))
        held_out = without_zeros(with_values(clicks, clicks.data - counts))
        signals = Signals(kept, wording, kept.sum(axis=1) >= LEAST_CLICKS, candidates)
        tested = sampler.shuffled(np.flatnonzero(degrees(held_out))).astype(np.int32)
        is_known = signals.totals[tested] > 0
        pairs = signals.candidates(
            np.append(tested[is_known][:MOST_QUERIES], tested[~is_known][:MOST_QUERIES])
        )
        outcomes = {
            "query": pairs.queries,
            "is_known": pairs.query_clicks > 0,
            "agrees": agree(row_shares(held_out), signals.shares, pairs.queries, pairs.rewrites),
        }
        yield pl.DataFrame(features(pairs) | outcomes)
        if is_known.sum() >= MOST_QUERIES:
            return


def _logistic(examples: pl.DataFrame, fixed: Logistic) -> Logistic:
    outcomes = (examples.filter(agrees=agrees)["query"].n_unique() for agrees in (True, False))
    if min(outcomes) < LEAST_QUERIES:
        return fixed
    from sklearn.linear_model import LogisticRegression  # takes a second to import

    names = list(fixed.weights)
    fitted = LogisticRegression(C=_WEAK_PENALTY, solver="newton-cholesky", tol=1e-8)
    fitted.fit(examples.select(names).to_numpy(), examples["agrees"].to_numpy())
    return Logistic(
        round(float(fitted.intercept_[0]), _DECIMALS),
        dict(zip(names, fitted.coef_[0].round(_DECIMALS).tolist(), strict=True)),
        examples["query"].n_unique(),
    )
