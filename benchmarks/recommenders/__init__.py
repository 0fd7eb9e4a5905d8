"""The quality and cost of recommenders, in memory."""

from benchmarks.recommenders.large import recommenders
from benchmarks.recommenders.scale import slim_scale
from benchmarks.recommenders.small import small_recommenders

BENCHMARKS = (recommenders, small_recommenders, slim_scale)
