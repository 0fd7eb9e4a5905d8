// Neither MERGE nor the whole record, since a load by hand or a discard may have come between.
MATCH (file:GraphsimHeldFile {graph: $graph, id: $id})
SET file += $values
