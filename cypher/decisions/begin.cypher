// `pending` stays until the lists reflect this version, so that a change that died can be finished.
MERGE (state:GraphsimDecisionState {graph: $graph})
SET state.version = $version, state.pending = true
