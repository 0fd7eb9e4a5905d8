UNWIND range(0, size($keys) - 1) AS i
MATCH (n:<<Near>> {graph: $graph, key: $keys[i]})
SET n += $properties[i]
RETURN count(*) AS changed
