UNWIND $keys AS key
MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = key)-[s:<<List>>]->(:<<Member>>)
WITH s LIMIT $limit
DELETE s
RETURN count(*) AS changed
