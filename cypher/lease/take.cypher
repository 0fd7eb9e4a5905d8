MATCH (lease:GraphsimLease {graph: $graph})
WHERE lease.lane IS NOT NULL
SET lease.token = $token, lease.step = 0
WITH lease
WHERE lease.lane = -1
SET lease += $holder, lease.expires = timestamp() + $milliseconds
