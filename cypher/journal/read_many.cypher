UNWIND $batches AS wanted
MATCH (batch:GraphsimBatch {graph: $graph, owner: wanted.owner, position: wanted.position})
RETURN batch.data AS data
