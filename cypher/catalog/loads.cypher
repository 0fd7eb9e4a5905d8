MATCH (load:GraphsimLoad {graph: $graph})
WHERE load.id IS NOT NULL AND load.revision > $after
RETURN properties(load) AS record
ORDER BY load.revision
