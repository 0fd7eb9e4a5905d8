MATCH (load:GraphsimPastLoad {graph: $graph})
WHERE load.id IN $ids
RETURN properties(load) AS record
