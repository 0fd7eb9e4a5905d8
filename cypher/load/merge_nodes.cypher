UNWIND $keys AS key
MERGE (:<<Near>> {graph: $graph, key: key})
