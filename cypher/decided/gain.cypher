MATCH (list:GraphsimMinedList {graph: $graph, name: $name})
RETURN sum(list.gain) AS gain
