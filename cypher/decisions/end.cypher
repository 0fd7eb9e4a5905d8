MATCH (state:GraphsimDecisionState {graph: $graph, version: $version})
SET state.pending = false
