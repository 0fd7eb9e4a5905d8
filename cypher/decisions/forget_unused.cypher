MATCH (state:GraphsimDecisionState {graph: $graph})
REMOVE state.has_unused_nodes
