// The best $limit items for a list of distinct item keys, never one of them.
UNWIND $basket AS chosen
MATCH (:Item {graph: $graph, key: chosen})-[s:SIMILAR_TO {measure: $measure}]->(i)
WHERE NOT i.key IN $basket
WITH i, sum(s.score) AS score
RETURN i.key AS item, i.title AS title, score
ORDER BY round(score, 10) DESC, item
LIMIT $limit
