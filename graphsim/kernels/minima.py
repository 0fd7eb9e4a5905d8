"""These kernels compute a dense matrix product with min in place of multiplication."""

from typing import Any

from graphsim.kernels.base import Array, inner

# A tile of so many features and nodes stays in cache while all the sources pass over it.
_FEATURES, _NODES = 64, 512


@inner
def add_minima(own: Array, values: Array, totals: Array) -> None:
    """Add Σ min(own[source, feature], values[feature, node]) to totals. No input is negative."""
    features, nodes = values.shape
    for low in range(0, nodes, _NODES):
        high = min(low + _NODES, nodes)
        for first in range(0, features, _FEATURES):
            last = min(first + _FEATURES, features)
            for source in range(len(own)):
                sums, feature = totals[source, low:high], first
                while feature < last:
                    # Four features a pass, since storing the sums costs more than a minimum.
                    a, own_a, feature = _next_nonzero(own, source, feature, last)
                    b, own_b, feature = _next_nonzero(own, source, feature, last)
                    c, own_c, feature = _next_nonzero(own, source, feature, last)
                    d, own_d, feature = _next_nonzero(own, source, feature, last)
                    if own_a == 0:
                        break
                    row_a, row_b = values[a, low:high], values[b, low:high]
                    row_c, row_d = values[c, low:high], values[d, low:high]
                    for at in range(len(sums)):
                        sums[at] += (smaller(row_a[at], own_a) + smaller(row_b[at], own_b)) + (
                            smaller(row_c[at], own_c) + smaller(row_d[at], own_d)
                        )


@inner
def _next_nonzero(own: Array, source: int, feature: int, last: int) -> tuple[int, float, int]:
    """Return the source's next nonzero feature, its value (0 past `last`), and where to go on."""
    while feature < last:
        if own[source, feature] > 0:
            return feature, own[source, feature], feature + 1
        feature += 1
    return last - 1, 0.0, last


@inner
def smaller(a: Any, b: Any) -> Any:
    return a if a < b else b  # unlike min, which looks out for NaN, this is vectorised
