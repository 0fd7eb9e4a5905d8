// $nulls maps the name of each property that is to go to null.
UNWIND $keys AS key
MATCH (n:<<Near>> {graph: $graph, key: key})
WHERE any(name IN keys($nulls) WHERE n[name] IS NOT NULL)
WITH n LIMIT $limit
SET n += $nulls
RETURN count(*) AS changed
