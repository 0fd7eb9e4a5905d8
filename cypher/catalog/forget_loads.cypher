MATCH (load:GraphsimLoad {graph: $graph})
WHERE load.id IN $ids
DELETE load
