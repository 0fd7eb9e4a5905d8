// Opens a statement that adds or removes nodes, which it must not do under a load.
MATCH (record:GraphsimGraph {graph: $graph})
WHERE record.applied = record.revision
WITH record
