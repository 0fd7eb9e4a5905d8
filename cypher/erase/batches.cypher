MATCH (batch:GraphsimBatch {graph: $graph})
WHERE batch.owner IS NOT NULL AND batch.position IS NOT NULL
RETURN batch.owner AS owner, batch.position AS position
