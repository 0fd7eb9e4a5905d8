MATCH (record:GraphsimGraph|GraphsimResult|GraphsimLoad|GraphsimPastLoad {graph: $graph})
DELETE record
