MERGE (recent:GraphsimRecentParts {graph: $graph})
SET recent.parts = $parts
