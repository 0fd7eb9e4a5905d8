UNWIND $keys AS key
MATCH (a:<<Near>> {graph: $graph, key: key})
WHERE coalesce(a.graphsim_window, 0) <> $window
MATCH (a)<<link>>(:<<Far>> {graph: $graph})
WITH r LIMIT $limit
DELETE r
RETURN count(*) AS changed
