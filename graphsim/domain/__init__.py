"""This package defines the terms that all others share: kinds of graph, results and decisions."""
