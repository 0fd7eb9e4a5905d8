MATCH (a:<<Near>> <<in_graph>>)-[:<<List>> <<list_tag>>]->()
WHERE a.<<near_key>> IS NOT NULL
RETURN count(*) AS edges
