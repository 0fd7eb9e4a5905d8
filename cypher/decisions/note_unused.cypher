// Nodes that only a pin kept may be left without it. Under a load they cannot go at once.
MATCH (record:GraphsimGraph {graph: $graph})
WHERE $always OR record.applied < record.revision
MATCH (state:GraphsimDecisionState {graph: $graph})
SET state.has_unused_nodes = true
