MATCH (change:GraphsimChange {graph: $graph})
WHERE $key IN change.keys
WITH change LIMIT $limit
DELETE change
RETURN count(*) AS changed
