// The best $limit items for a stored user, never one they chose.
MATCH (:User {graph: $graph, key: $user})-[c:CHOSE]->(chosen)
WHERE c.weight > 0
WITH collect(chosen) AS basket
UNWIND basket AS chosen
MATCH (chosen)-[s:SIMILAR_TO {measure: $measure}]->(i)
WITH basket, i, sum(s.score) AS score
WHERE NOT i IN basket
RETURN i.key AS item, i.title AS title, score
ORDER BY round(score, 10) DESC, item
LIMIT $limit
