// One row per known query in $queries, with its rewrites in order.
UNWIND $queries AS text
MATCH (q:Query {graph: $graph, key: text})
RETURN q.key AS query, COLLECT {
  MATCH (q)-[s:SIMILAR_TO {measure: $measure}]->(r)
  RETURN r.key ORDER BY s.rank
} AS rewrites
