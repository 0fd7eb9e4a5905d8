// A text, even an empty one, keeps a node when it has no edges.
UNWIND $keys AS key
MATCH (n:<<Near>> {graph: $graph, key: key})
WHERE n.text IS NULL
WITH n LIMIT $limit
SET n.text = ''
RETURN count(*) AS changed
