// No row: the lease is lost. `repeated`: this step committed before, unknown to its sender.
MATCH (lane:GraphsimLease {graph: $graph, lane: $lane})
MATCH (lease:GraphsimLease {graph: $graph, lane: -1})
WHERE lane.token = $token AND lease.expires > timestamp()
WITH lane, lane.step >= $step AS repeated
SET lane.step = $step
RETURN repeated
