MATCH (lease:GraphsimLease {lane: -1})
WHERE lease.expires > timestamp()
RETURN lease.graph AS graph, lease.token AS token, lease.host AS host, lease.pid AS pid,
       lease.started AS started
