MATCH (:<<Near>> {<<near_key>>: $key<<and_graph>>})-[s:<<List>> <<list_tag>>]->(b)
RETURN toString(b.<<near_key>>) AS key, s.score AS score, toStringOrNull(b.<<title>>) AS title
ORDER BY s.rank
LIMIT $limit
