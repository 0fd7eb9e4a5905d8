"""graphsim and its peers, side by side in one run: python -m benchmarks [NAME ...]."""

from graphsim.runtime import machine

# Before NumPy is imported, so that the peers' libraries get as many threads as graphsim.
machine.limit_libraries()
