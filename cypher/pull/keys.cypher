MATCH (a:<<Near>> <<in_graph>>)
WHERE a.<<near_key>> >= $first
WITH a.<<near_key>> AS key ORDER BY <<key_order>> LIMIT $limit
RETURN collect(key) AS keys
