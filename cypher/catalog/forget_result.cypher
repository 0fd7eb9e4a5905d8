MATCH (result:GraphsimResult {graph: $graph, name: $name, side: $side})
DELETE result
