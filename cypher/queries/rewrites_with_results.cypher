// The rewrites of one query, each with its $results most clicked results.
MATCH (:Query {graph: $graph, key: $query})-[s:SIMILAR_TO {measure: $measure}]->(r)
RETURN r.key AS rewrite, s.score AS score, COLLECT {
  MATCH (r)-[c:CLICKED]->(result)
  WHERE c.clicks > 0
  RETURN result.key ORDER BY c.clicks DESC, result.key LIMIT $results
} AS results
ORDER BY s.rank
