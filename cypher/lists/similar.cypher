MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = $key)-[s:<<List>>]->(b)
RETURN toString(b.<<near_key>>) AS key, s.score AS score, toStringOrNull(b[$title]) AS title
ORDER BY s.rank
LIMIT $limit
