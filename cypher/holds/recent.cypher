OPTIONAL MATCH (recent:GraphsimRecentParts {graph: $graph})
RETURN max(recent.parts) AS parts
