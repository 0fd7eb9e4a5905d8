// No row: nothing was ever decided on this graph.
MATCH (state:GraphsimDecisionState {graph: $graph})
RETURN state.version AS version, state.pending AS pending,
       coalesce(state.has_unused_nodes, false) AS has_unused_nodes
