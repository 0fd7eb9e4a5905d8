MATCH (record:GraphsimRun|GraphsimChange {graph: $graph, name: $name, side: $side})
DELETE record
