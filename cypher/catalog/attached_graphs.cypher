MATCH (graph:GraphsimGraph)
WHERE graph.attachment IS NOT NULL
RETURN properties(graph) AS record
ORDER BY graph.graph
