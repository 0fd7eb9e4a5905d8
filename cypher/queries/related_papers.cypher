// The papers most like one paper.
MATCH (:Paper {graph: $graph, key: $paper})-[s:SIMILAR_TO {measure: $measure}]->(p)
RETURN p.key AS paper, p.title AS title, s.score AS score
ORDER BY s.rank
