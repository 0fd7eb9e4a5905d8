MATCH (:<<Near>> {graph: $graph, key: $key})-[s:<<List>> {measure: $name}]->(node)
RETURN node, s.score AS score
ORDER BY s.rank
