"""These are the longest line and the longest key that a load accepts, in bytes of UTF-8."""

LONGEST_LINE = 2**20
LONGEST_KEY = 7_500
"""Neo4j's index takes about 8 kB, which the key shares with the graph's name."""
