"""Get answers out: stored lists, suggestions, explanations, Cypher and exports."""
