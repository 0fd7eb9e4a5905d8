// Leaves out nodes that lost their edges, and stay only because stale lists lead to them.
MATCH (a:<<Near>> <<in_graph>>)
WHERE a.<<near_key>> IS NOT NULL AND EXISTS { (a)<<link>>() }
WITH a LIMIT $most
RETURN count(*) AS nodes
