UNWIND $keys AS key
CREATE (:<<Near>> {graph: $graph, key: key})
