// The rewrites of one query, never caught halfway through an update. Needs a write session.
// Removing a property that is not there changes nothing, but waits for the node's lock.
MATCH (q:Query {graph: $graph, key: $query})
REMOVE q.graphsim_lock
WITH q
MATCH (q)-[s:SIMILAR_TO {measure: $measure}]->(r)
RETURN r.key AS rewrite, s.score AS score
ORDER BY s.rank
