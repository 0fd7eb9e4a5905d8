"""This engine fits `slim`: a sparse, non-negative regression of each item on its candidates."""

from graphsim.engines.slim.estimator import SlimEstimator, slim_plans

__all__ = ["SlimEstimator", "slim_plans"]
