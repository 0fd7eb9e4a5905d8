MATCH (record:GraphsimGraph|GraphsimResult|GraphsimLoad {graph: $graph})
DELETE record
