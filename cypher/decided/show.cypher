// Edges that stay are changed in place, and the others are created. MERGE is several times slower.
// Removing a property that is not there changes nothing, but locks the node.
UNWIND $lists AS list
MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = list.source)
REMOVE a.graphsim_lock
WITH a, list
CALL (a, list) {
  MATCH (a)-[s:<<List>>]->(b:<<Member>>)
  WHERE b.<<member_key>> IS NOT NULL
  WITH s, list.places[toString(b.<<member_key>>)] AS i
  FOREACH (_ IN CASE WHEN i IS NULL THEN [1] ELSE [] END | DELETE s)
  FOREACH (_ IN CASE WHEN i IS NOT NULL THEN [1] ELSE [] END |
    SET s.score = list.scores[i], s.rank = i + 1, s.pinned = list.pinned[i])
  RETURN collect(i) AS kept
}
UNWIND [i IN range(0, size(list.targets) - 1) WHERE NOT i IN kept] AS i
MATCH (b:<<Member>> <<in_graph>> WHERE b.<<member_key>> = list.targets[i])
CREATE (a)-[s:<<List>>]->(b)
SET s.score = list.scores[i], s.rank = i + 1, s.pinned = list.pinned[i]
