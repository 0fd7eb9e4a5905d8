MATCH (load:GraphsimLoad {graph: $graph})
WHERE load.id IS NOT NULL
DELETE load
