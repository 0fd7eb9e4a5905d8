MATCH (change:GraphsimChange {graph: $graph})
WHERE change.run IN $numbers
RETURN change.run AS run, change.list AS key, change.traffic AS traffic, change.came AS came,
       change.went AS went
ORDER BY traffic DESC, key
