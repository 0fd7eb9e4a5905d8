MATCH (load:GraphsimPastLoad {graph: $graph})
RETURN properties(load) AS record
ORDER BY load.revision
