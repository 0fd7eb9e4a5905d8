MATCH (a:<<Near>>)
WHERE a.<<near_key>> >= $first
WITH DISTINCT a.<<near_key>> AS key ORDER BY key LIMIT $limit
RETURN collect(key) AS keys
