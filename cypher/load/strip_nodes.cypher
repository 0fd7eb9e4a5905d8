UNWIND $keys AS key
MATCH (n:<<Near>> {graph: $graph, key: key})
WHERE coalesce(n.title, n.class, n.text, n.count, n.graphsim_window) IS NOT NULL
WITH n LIMIT $limit
REMOVE n.title, n.class, n.text, n.count, n.graphsim_window
RETURN count(*) AS changed
