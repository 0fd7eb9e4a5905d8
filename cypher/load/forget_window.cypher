// A graph of the same name, since dropped, may have had a window with this number.
UNWIND $keys AS key
MATCH (a:<<Near>> {graph: $graph, key: key})
WHERE a.graphsim_window = $window
WITH a LIMIT $limit
REMOVE a.graphsim_window
RETURN count(*) AS changed
