// The rewrites of one query. $query is lower case, with single spaces.
MATCH (:Query {graph: $graph, key: $query})-[s:SIMILAR_TO {measure: $measure}]->(r)
RETURN r.key AS rewrite, s.score AS score
ORDER BY s.rank
