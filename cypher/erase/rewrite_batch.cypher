// `rows` stays as it was written: with the load's `pairs`, it shows that no batch is missing.
MATCH (batch:GraphsimBatch {graph: $graph, owner: $owner, position: $position})
SET batch.data = $data
