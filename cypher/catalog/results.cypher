MATCH (result:GraphsimResult)
WHERE result.graph = $graph
RETURN properties(result) AS record
ORDER BY result.name, result.side
