MATCH (batch:GraphsimBatch {graph: $graph, owner: $owner, position: $position})
SET batch.done = $done
