MERGE (file:GraphsimHeldFile {graph: $record.graph, id: $record.id})
SET file = $record
