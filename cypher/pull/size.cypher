MATCH (a:<<Near>> <<in_graph>>)
WHERE a.<<near_key>> IS NOT NULL
RETURN count(a) AS nodes, sum(COUNT { (a)<<link>>() }) AS edges
