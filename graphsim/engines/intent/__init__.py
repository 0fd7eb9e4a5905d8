"""This package computes `intent`: it finds candidate rewrites, and scores them by a model."""

from graphsim.engines.intent.rewriter import IntentEstimator, intent_plans

__all__ = ["IntentEstimator", "intent_plans"]
