// Edges that stay are changed in place, which readers notice least. The others go.
// Removing a property that is not there changes nothing, but locks the node.
UNWIND range(0, size($keys) - 1) AS at
MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = $keys[at])
REMOVE a.graphsim_lock
WITH a, $kept[at] AS kept
MATCH (a)-[s:<<List>>]->(b:<<Member>>)
WITH s, kept[coalesce(toString(b.<<member_key>>), '')] AS i
FOREACH (_ IN CASE WHEN i IS NULL THEN [1] ELSE [] END | DELETE s)
FOREACH (_ IN CASE WHEN i >= 0 THEN [1] ELSE [] END | SET s.score = $score[i], s.rank = $rank[i])
