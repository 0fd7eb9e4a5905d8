MATCH (a:<<Near>> <<in_graph>>)
WHERE a.<<near_key>> IS NOT NULL
MATCH (a)<<link>>()
WITH a LIMIT $most
RETURN count(*) AS edges
