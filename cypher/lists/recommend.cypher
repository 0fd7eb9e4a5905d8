// queries/basket_recommendations.cypher, for any labels.
UNWIND $basket AS chosen
MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = chosen)-[s:<<List>>]->(b)
WHERE NOT b.<<near_key>> IN $basket + $declined
WITH b, sum(s.score) AS score, collect(s.score) AS parts
WITH b, score, parts, toStringOrNull(b.<<near_key>>) AS key
WHERE key IS NOT NULL
RETURN key, parts, toStringOrNull(b[$title]) AS title
ORDER BY round(score, 10) DESC, key
LIMIT $limit
