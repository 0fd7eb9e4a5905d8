MERGE (graph:GraphsimGraph {graph: $record.graph})
SET graph = $record
