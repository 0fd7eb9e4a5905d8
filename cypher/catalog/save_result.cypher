MERGE (result:GraphsimResult {graph: $record.graph, name: $record.name, side: $record.side})
SET result = $record
