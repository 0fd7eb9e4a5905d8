MATCH (a:<<Near>> <<in_graph>>)-[:<<List>>]->()
WHERE a.<<near_key>> IS NOT NULL
RETURN count(*) AS edges
