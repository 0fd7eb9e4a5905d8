MATCH (lease:GraphsimLease {graph: $graph})
WHERE lease.lane IS NOT NULL AND lease.token = $token
DELETE lease
