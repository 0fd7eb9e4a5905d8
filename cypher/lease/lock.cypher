// Waits for any transaction that still writes under these lanes.
UNWIND $lanes AS lane
MERGE (lease:GraphsimLease {graph: $graph, lane: lane})
SET lease.graphsim_lock = timestamp()
