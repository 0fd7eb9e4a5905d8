UNWIND $keys AS key
MATCH (:<<Near>> {graph: $graph, key: key})-[s:CO_OCCURS]->(:<<Near>>)
WITH s LIMIT $limit
DELETE s
RETURN count(*) AS changed
