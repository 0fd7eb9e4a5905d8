// With 0 milliseconds this releases the lease.
MATCH (lease:GraphsimLease {graph: $graph, lane: -1})
WHERE lease.token = $token AND lease.expires > timestamp()
SET lease.expires = timestamp() + $milliseconds
