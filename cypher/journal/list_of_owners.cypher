UNWIND $owners AS owner
MATCH (batch:GraphsimBatch {graph: $graph, owner: owner})
WHERE batch.position IS NOT NULL AND batch.step = $step
RETURN owner, batch.position AS position
