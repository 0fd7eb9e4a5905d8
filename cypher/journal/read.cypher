MATCH (batch:GraphsimBatch {graph: $graph, owner: $owner, position: $position})
RETURN batch.data AS data
