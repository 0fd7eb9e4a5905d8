"""Compare measures on a stored graph."""

from graphsim.jobs.evaluate.job import evaluate

__all__ = ["evaluate"]
