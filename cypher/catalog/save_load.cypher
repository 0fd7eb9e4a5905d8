MERGE (load:GraphsimLoad {graph: $record.graph, id: $record.id})
SET load = $record
