// Opens a statement on the items b that a basket's lists lead to.
UNWIND range(0, size($basket) - 1) AS i
MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = $basket[i])-[s:<<List>>]->(b)
WITH b, s.score * $shares[i] AS part, s.pinned AS pinned
WITH b, sum(part) AS score, collect(part) AS parts, count(pinned) > 0 AS is_pinned
