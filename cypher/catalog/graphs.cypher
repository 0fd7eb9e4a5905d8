MATCH (graph:GraphsimGraph)
WHERE $graph IS NULL OR graph.graph = $graph
RETURN properties(graph) AS record
ORDER BY graph.graph
