"""This package deals with the process itself: its cores, memory, signals and progress reports."""
