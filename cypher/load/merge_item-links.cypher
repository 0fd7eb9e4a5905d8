MERGE (a)-[r:CO_OCCURS]->(b)
ON MATCH SET r.graphsim_blanks = nullIf(
  coalesce(r.graphsim_blanks, toInteger(r.count = 0), 0) + toInteger($count[i] = 0), 0)
SET r.count = coalesce(r.count, 0) + $count[i]
