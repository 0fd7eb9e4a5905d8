MATCH (lease:GraphsimLease {lane: -1})
SET lease.expires = 0
