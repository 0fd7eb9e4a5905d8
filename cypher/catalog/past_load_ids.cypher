MATCH (load:GraphsimPastLoad {graph: $graph})
RETURN collect(load.id) AS ids
