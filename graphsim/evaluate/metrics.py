"""The papers' metrics. `hits` has a row per list and a column per rank."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import special

from graphsim.evaluate.results import Estimate, Metric
from graphsim.graph import Array

_Z = 1.959963984540054


def estimate(values: Array, most: float = 1.0) -> Estimate:
    """Wilson's interval for yes-or-no outcomes, else Student's, cut to what is possible."""
    count, mean = len(values), float(np.mean(values))
    if most == 1 and np.isin(values, (0, 1)).all():
        spread = _Z * np.sqrt(mean * (1 - mean) / count + _Z**2 / (4 * count**2))
        centre, scale = mean + _Z**2 / (2 * count), 1 + _Z**2 / count
        low, high = (centre - spread) / scale, (centre + spread) / scale
    else:
        spread = (
            special.stdtrit(count - 1, 0.975) * np.std(values, ddof=1) / np.sqrt(count)
            if count > 1
            else most
        )
        low, high = mean - spread, mean + spread
    return Estimate(mean, float(max(low, 0)), float(min(high, most)), count)


def compare(name: str, values: Mapping[str, Array], most: float = 1.0) -> Metric:
    """NaN marks a list for which the metric is undefined."""
    defined = {
        measure: v[~np.isnan(v)]
        for measure, v in ((m, np.asarray(v, float)) for m, v in values.items())
    }
    estimates = {measure: estimate(v, most) for measure, v in defined.items() if len(v)}
    best = max(estimates, key=lambda measure: estimates[measure].mean, default=None)
    others = [other.high for measure, other in estimates.items() if measure != best]
    return Metric(
        name, estimates, best if best and others and estimates[best].low > max(others) else None
    )


def ratio(values: Array, baseline: Array) -> Array:
    """Values whose mean is mean(values) / mean(baseline) and whose spread is that ratio's."""
    overall = values.mean() / baseline.mean()
    linearised: Array = overall + (values - overall * baseline) / baseline.mean()
    return linearised


def precision_at(hits: Array, listed: Array, n: int, if_empty: float) -> Array:
    """Hits over the entries that a list has among its first n."""
    provided = listed[:, :n].sum(axis=1)
    result: Array = np.divide(
        hits[:, :n].sum(axis=1), provided, out=np.full(len(hits), if_empty), where=provided > 0
    )
    return result


def mean_at(gains: Array, n: int) -> Array:
    """Over n slots, an empty one counting 0: Co-HITS's Eq. 19, and the thesis's recall."""
    result: Array = gains[:, :n].sum(axis=1) / n
    return result


def f_score(precision: Array, recall: Array) -> Array:
    total = precision + recall
    result: Array = np.divide(
        2 * precision * recall, total, out=np.zeros(len(total)), where=total > 0
    )
    return result


def eleven_point(hits: Array, relevant: Array) -> Array:
    """Per list, the best precision at or beyond each recall of 0, 0.1, … 1."""
    found = hits.cumsum(axis=1)
    precision, recall = found / np.arange(1, hits.shape[1] + 1), found / relevant[:, None]
    levels = [
        np.where(recall >= level / 10 - 1e-9, precision, 0).max(axis=1) for level in range(11)
    ]
    return np.column_stack(levels)


def reciprocal_rank(hits: Array) -> Array:
    result: Array = (hits / np.arange(1, hits.shape[1] + 1)).sum(axis=1)
    return result


def path_similarity(first: Sequence[str], second: Sequence[str]) -> float:
    """Co-HITS's Eq. 18: the common prefix over the longer path."""
    common = next(
        (at for at, (a, b) in enumerate(zip(first, second, strict=False)) if a != b),
        min(len(first), len(second)),
    )
    return common / max(len(first), len(second))
