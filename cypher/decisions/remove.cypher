UNWIND $ids AS id
MATCH (d:GraphsimDecision {graph: $graph, id: id})
DELETE d
