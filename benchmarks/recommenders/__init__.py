"""The quality and cost of recommenders."""

from benchmarks.recommenders.large import recommenders
from benchmarks.recommenders.scale import slim_scale
from benchmarks.recommenders.small import small_recommenders
from benchmarks.recommenders.stored import stored_recommendations

BENCHMARKS = (recommenders, small_recommenders, slim_scale, stored_recommendations)
