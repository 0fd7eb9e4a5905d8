MATCH (:<<Near>> {graph: $graph, key: $key})-[s:<<List>>]->(node)
RETURN node, s.score AS score
ORDER BY s.rank
