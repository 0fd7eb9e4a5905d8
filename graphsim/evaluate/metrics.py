"""These are the papers' metrics. `hits` has a row per list and a column per rank."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import stats

from graphsim.evaluate.results import Estimate, Metric
from graphsim.graph.matrices import Array

_CONFIDENCE = 0.95
_LEAST_DIFFERING = 6  # fewer cases can all fall one way by chance more than one time in twenty


def estimate(values: Array, most: float = 1.0) -> Estimate:
    """Estimate a mean, with Wilson's interval for 0-or-1 outcomes and else Student's, clipped."""
    count, mean = len(values), float(np.mean(values))
    if most == 1 and np.isin(values, (0, 1)).all():
        outcomes = stats.binomtest(np.count_nonzero(values), count)
        low, high = outcomes.proportion_ci(_CONFIDENCE, method="wilson")
    else:
        spread = _margin(values) if count > 1 else most
        low, high = mean - spread, mean + spread
    return Estimate(mean, float(max(low, 0)), float(min(high, most)), count)


def _margin(values: Array) -> float:
    _, reach = stats.t.interval(_CONFIDENCE, df=len(values) - 1)
    return float(reach * np.std(values, ddof=1) / np.sqrt(len(values)))


def compare(name: str, values: Mapping[str, Array], most: float = 1.0) -> Metric:
    """Compare the measures' means over the same cases. NaN marks a case without a value."""
    cases = {measure: np.asarray(v, float) for measure, v in values.items()}
    defined = {measure: v[~np.isnan(v)] for measure, v in cases.items()}
    return _with_leads(name, {m: estimate(v, most) for m, v in defined.items() if len(v)}, cases)


def compare_shares(
    name: str, parts: Mapping[str, Array], wholes: Mapping[str, Array], most: float = 1.0
) -> Metric:
    """Compare Σ part ÷ Σ whole. A query's pairs are correlated, so the cases are the queries."""
    estimates, cases = {}, {}
    for measure, whole in wholes.items():
        if whole.any():
            part = parts[measure]
            estimates[measure] = estimate(ratio(part[whole > 0], whole[whole > 0]), most)
            cases[measure] = ratio(part, whole)
    return _with_leads(name, estimates, cases)


def describe(name: str, values: Mapping[str, float], cases: int) -> Metric:
    """Report a figure that is no mean over cases, and of which more is not always better."""
    exact = {measure: Estimate(value, value, value, cases) for measure, value in values.items()}
    return Metric(name, exact, None, is_descriptive=True)


def _with_leads(name: str, estimates: dict[str, Estimate], cases: dict[str, Array]) -> Metric:
    """Compare the best measure with each other one by paired differences, which vary less."""
    best = max(estimates, key=lambda measure: estimates[measure].mean, default="")
    leads, wins = {}, []
    for other in (other for other in estimates if other != best):
        differences = cases[best] - cases[other]
        differences = differences[~np.isnan(differences)]
        if len(differences) > 1:
            leads[other] = lead(differences)
        is_enough = np.count_nonzero(differences) >= _LEAST_DIFFERING
        wins.append(is_enough and leads[other].low > 0)
    return Metric(name, estimates, best if wins and all(wins) else None, leads)


def lead(differences: Array) -> Estimate:
    """Estimate the mean of at least two paired differences."""
    mean, margin = float(differences.mean()), _margin(differences)
    return Estimate(mean, mean - margin, mean + margin, len(differences))


def ratio(values: Array, baseline: Array) -> Array:
    """Linearise mean(values) / mean(baseline): return values with that mean and its spread."""
    overall = values.mean() / baseline.mean()
    linearised: Array = overall + (values - overall * baseline) / baseline.mean()
    return linearised


def precision_at(hits: Array, listed: Array, n: int, if_empty: float) -> Array:
    """Divide a list's hits by the entries that it has among its first n slots."""
    return _divided(hits[:, :n].sum(axis=1), listed[:, :n].sum(axis=1), if_empty)


def mean_at(gains: Array, n: int) -> Array:
    """Average over n slots, an empty one counting 0 (Co-HITS's Eq. 19; the thesis's recall)."""
    means: Array = gains[:, :n].sum(axis=1) / n
    return means


def f_score(precision: Array, recall: Array) -> Array:
    return _divided(2 * precision * recall, precision + recall, 0.0)


def _divided(parts: Array, wholes: Array, if_zero: float) -> Array:
    return np.asarray(np.divide(parts, wholes, out=np.full(len(parts), if_zero), where=wholes > 0))


def eleven_point(hits: Array, relevant: Array) -> Array:
    """Return each list's best precision at or beyond each recall of 0, 0.1, … 1."""
    found = hits.cumsum(axis=1)
    precision, recall = found / np.arange(1, hits.shape[1] + 1), found / relevant[:, None]
    levels = [
        np.where(recall >= level / 10 - 1e-9, precision, 0).max(axis=1) for level in range(11)
    ]
    return np.column_stack(levels)


def reciprocal_rank(hits: Array) -> Array:
    reciprocals: Array = (hits / np.arange(1, hits.shape[1] + 1)).sum(axis=1)
    return reciprocals


def path_similarity(first: Sequence[str], second: Sequence[str]) -> float:
    """Divide the length of the common prefix by that of the longer path (Co-HITS's Eq. 18)."""
    common = next(
        (at for at, (a, b) in enumerate(zip(first, second, strict=False)) if a != b),
        min(len(first), len(second)),
    )
    return common / max(len(first), len(second))
