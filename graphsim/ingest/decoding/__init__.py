"""Decode bytes into numbered lines. Only this package deals with encodings and line ends."""
