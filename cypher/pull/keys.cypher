// Ordered by both properties of the index, so that it needs no sorting.
MATCH (a:<<Near>> {graph: $graph})
WHERE a.key >= $first
WITH a.key AS key ORDER BY a.graph, a.key LIMIT $limit
RETURN collect(key) AS keys
