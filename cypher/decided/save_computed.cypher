UNWIND $lists AS new
MERGE (list:GraphsimMinedList {graph: $graph, name: $name, source: new.source})
SET list += new
