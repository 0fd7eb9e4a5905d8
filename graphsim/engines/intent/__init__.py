"""The engine behind `intent`: candidate rewrites, what speaks for each, and a fitted model."""

from graphsim.engines.intent.rewriter import intent_plans

__all__ = ["intent_plans"]
