MATCH (:<<Near>> {graph: $graph, key: $key})-[s:SIMILAR_TO {measure: $name}]->(node)
RETURN node, s.score AS score
ORDER BY s.rank
