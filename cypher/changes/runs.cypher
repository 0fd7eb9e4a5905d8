MATCH (run:GraphsimRun {graph: $graph})
RETURN properties(run) AS record
ORDER BY run.number DESC
