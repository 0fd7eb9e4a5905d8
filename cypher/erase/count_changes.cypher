MATCH (change:GraphsimChange {graph: $graph})
WHERE $key IN change.keys
RETURN count(*) AS changes
