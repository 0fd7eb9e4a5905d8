// Sent with a source's new edges, so that it never has both windows' edges, or neither.
UNWIND $source_keys AS key
MATCH (a:<<Near>> {graph: $graph, key: key})
WHERE coalesce(a.graphsim_window, 0) <> $window
SET a.graphsim_window = $window
WITH a
MATCH (a)<<link>>(:<<Far>> {graph: $graph})
DELETE r
