// A lease that has run out is all that a job on no graph leaves.
RETURN EXISTS {
  MATCH (n)
  WHERE NOT n:GraphsimFormat AND NOT (n:GraphsimLease AND coalesce(n.expires, 0) <= timestamp())
} AS found
