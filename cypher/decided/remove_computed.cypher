UNWIND $sources AS source
MATCH (list:GraphsimMinedList {graph: $graph, name: $name, source: source})
DELETE list
