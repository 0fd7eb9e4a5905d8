// The best $limit items for a stored user, never one that they chose or rated, even with 0.
MATCH (:User {graph: $graph, key: $user})-[c:CHOSE]->(item)
WITH collect(item) AS seen, collect(CASE WHEN c.weight > 0 THEN item END) AS basket
UNWIND basket AS chosen
MATCH (chosen)-[s:SIMILAR_TO {measure: $measure}]->(i)
WITH seen, i, sum(s.score) AS score
WHERE NOT i IN seen
RETURN i.key AS item, i.title AS title, score
ORDER BY round(score, 10) DESC, item
LIMIT $limit
