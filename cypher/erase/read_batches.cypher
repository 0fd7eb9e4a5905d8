UNWIND $batches AS wanted
MATCH (batch:GraphsimBatch {graph: $graph, owner: wanted.owner, position: wanted.position})
RETURN batch.owner AS owner, batch.position AS position, batch.step AS step, batch.data AS data
