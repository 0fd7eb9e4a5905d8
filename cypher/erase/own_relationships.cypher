// How many of a query's relationships are the user's.
MATCH (a:<<Near>> {graph: $graph, key: $key})-[r]-(b)
WHERE NOT (type(r) IN $types AND coalesce(b.graph = $graph, false))
RETURN count(r) AS relationships
