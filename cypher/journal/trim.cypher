MATCH (batch:GraphsimBatch {graph: $graph})
WHERE batch.owner IS NOT NULL AND batch.position IS NOT NULL AND NOT batch.owner IN $keep
WITH batch LIMIT $limit
DELETE batch
RETURN count(*) AS changed
