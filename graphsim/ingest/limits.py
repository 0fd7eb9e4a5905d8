"""These are the longest line and the longest key that a load accepts, in bytes of UTF-8."""

LONGEST_LINE = 2**20
LONGEST_JSON_LINE = 2**28
"""One line of JSON may be a whole session, or a whole page of an API's answers."""
LONGEST_KEY = 7_500
"""Neo4j's index takes about 8 kB, which the key shares with the graph's name."""
