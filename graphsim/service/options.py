"""These are the options of the HTTP service, and its limits."""

from graphsim.arguments.parameters import Parameters, parameter

LONGEST_TEXT = 500
LARGEST_BASKET = 500
LONGEST_FILTER = 2_000
"""This limits `exclude`, `only` and `only_class`."""
MOST_ROWS = 2_000_000
"""This limits the answer for all users."""
LONGEST_ANSWER = 1_000
LARGEST_SUBGRAPH = 20_000
"""This limits `max_nodes` of Co-HITS."""
MOST_GCP_STEPS = 1e9


class ServeOptions(Parameters):
    host: str = parameter("127.0.0.1", "Listen here. 0.0.0.0 lets other machines in.")
    port: int = parameter(8470, "Listen on this port. 0 picks a free one.", at_least=0, below=2**16)
    interval: float = parameter(
        1.0, "Seconds between looks for new loads, lists and decisions.", above=0, at_most=86_400
    )
