MATCH (file:GraphsimHeldFile {graph: $graph})
RETURN properties(file) AS record
ORDER BY file.since
