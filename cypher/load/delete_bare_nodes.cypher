UNWIND $keys AS key
MATCH (n:<<Near>> {graph: $graph, key: key})
WHERE NOT EXISTS { (n)--() } AND ($with_texts OR n.text IS NULL)
WITH n LIMIT $limit
DELETE n
RETURN count(*) AS changed
