MATCH (a:<<Near>> <<in_graph>>)
WHERE a.<<near_key>> IS NOT NULL AND EXISTS { (a)-[:<<List>>]->() }
RETURN count(a) AS lists
