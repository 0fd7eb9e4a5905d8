MATCH (lease:GraphsimLease {graph: $graph, lane: -1})
SET lease.graphsim_lock = timestamp()
