// lists/revise.cypher, for the counts.
UNWIND range(0, size($keys) - 1) AS at
MATCH (a:<<Near>> {graph: $graph, key: $keys[at]})
REMOVE a.graphsim_lock
WITH a, $kept[at] AS kept
MATCH (a)-[s:CO_OCCURS]->(b:<<Near>>)
WITH s, kept[coalesce(toString(b.key), '')] AS i
FOREACH (_ IN CASE WHEN i IS NULL THEN [1] ELSE [] END | DELETE s)
FOREACH (_ IN CASE WHEN i >= 0 THEN [1] ELSE [] END | SET s.count = $count[i])
