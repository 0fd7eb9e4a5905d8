MATCH (batch:GraphsimBatch {graph: $graph, owner: $owner})
WHERE batch.position IS NOT NULL
WITH batch LIMIT $limit
DELETE batch
RETURN count(*) AS changed
