// Takes $key out of the sources' lists, and closes the gap in their ranks.
// Removing a property that is not there changes nothing, but locks the node.
UNWIND $sources AS source
MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = source)
REMOVE a.graphsim_lock
WITH a
MATCH (a)-[s:<<List>>]->(b:<<Near>> WHERE b.<<near_key>> = $key)
WITH a, s, s.rank AS gap
DELETE s
WITH a, gap
MATCH (a)-[later:<<List>>]->()
WHERE later.rank > gap
SET later.rank = later.rank - 1
