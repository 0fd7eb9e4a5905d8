MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = $key)-[s:<<List>>]->(b)
WITH s, b, toStringOrNull(b.<<member_key>>) AS key
WHERE key IS NOT NULL
RETURN key, s.score AS score, toStringOrNull(b[$title]) AS title
ORDER BY s.rank
LIMIT $limit
