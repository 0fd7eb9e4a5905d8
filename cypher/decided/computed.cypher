UNWIND $sources AS source
MATCH (list:GraphsimMinedList {graph: $graph, name: $name, source: source})
RETURN source, list.targets AS targets, list.scores AS scores
