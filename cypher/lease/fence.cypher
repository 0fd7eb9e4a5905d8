// No row: the lease is lost. `repeated`: this step committed before, unknown to its sender.
MATCH (writer:GraphsimLease {graph: $graph, lane: $thread})
MATCH (lease:GraphsimLease {graph: $graph, lane: -1})
WHERE writer.token = $token AND lease.expires > timestamp()
WITH writer, writer.step >= $step AS repeated
SET writer.step = $step
RETURN repeated
