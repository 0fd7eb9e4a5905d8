MATCH (lease:GraphsimLease {graph: $graph, lane: -1})
WHERE lease.expires > timestamp()
RETURN lease.token AS token, lease.host AS host, lease.pid AS pid, lease.started AS started
