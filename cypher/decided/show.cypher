// Removing a property that is not there changes nothing, but locks the node.
UNWIND $lists AS list
MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = list.source)
REMOVE a.graphsim_lock
WITH a, list
CALL (a, list) {
  MATCH (a)-[s:<<List>>]->(b:<<Member>>)
  WHERE NOT b.<<member_key>> IN list.targets
  DELETE s
}
UNWIND range(0, size(list.targets) - 1) AS i
MATCH (b:<<Member>> <<in_graph>> WHERE b.<<member_key>> = list.targets[i])
MERGE (a)-[s:<<List>>]->(b)
SET s.score = list.scores[i], s.rank = i + 1, s.pinned = CASE WHEN list.pinned[i] THEN true END
