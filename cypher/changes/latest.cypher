MATCH (run:GraphsimRun {graph: $graph})
WITH run ORDER BY run.number DESC
WITH run.name AS name, run.side AS side, collect(run)[0] AS latest
RETURN properties(latest) AS record
