// Rewrites that also list the query among their own: fewer, and safer.
MATCH (q:Query {graph: $graph, key: $query})-[s:SIMILAR_TO {measure: $measure}]->(r)
WHERE EXISTS { (r)-[:SIMILAR_TO {measure: $measure}]->(q) }
RETURN r.key AS rewrite, s.score AS score
ORDER BY s.rank
