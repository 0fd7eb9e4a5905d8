UNWIND $keys AS key
MATCH (n:<<Near>> {graph: $graph, key: key})
WHERE NOT EXISTS { (n)--() }
WITH n LIMIT $limit
DELETE n
RETURN count(*) AS changed
