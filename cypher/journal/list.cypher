MATCH (batch:GraphsimBatch {graph: $graph, owner: $owner})
WHERE batch.position IS NOT NULL AND batch.step IN $steps
RETURN batch.position AS position, batch.step AS step, batch.rows AS rows, batch.done AS done
ORDER BY position
