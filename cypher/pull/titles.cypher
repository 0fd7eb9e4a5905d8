UNWIND $keys AS key
MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = key)
WITH toString(key) AS key, toStringOrNull(a[$title]) AS title
WHERE title IS NOT NULL
RETURN collect([key, title]) AS titles
