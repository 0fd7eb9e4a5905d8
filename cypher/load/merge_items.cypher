MERGE (a)-[r:CHOSE]->(b)
ON MATCH SET r.graphsim_blanks = nullIf(
  coalesce(r.graphsim_blanks, toInteger(r.weight = 0), 0) + toInteger($weight[i] = 0), 0)
SET r.weight = CASE
  WHEN $repeats = 'sum' THEN coalesce(r.weight, 0) + $weight[i]
  WHEN $repeats = 'max' AND r.weight > $weight[i] THEN r.weight
  ELSE $weight[i]
END
// The latest time stays, whatever $repeats is. A row without a time leaves the stored time alone.
FOREACH (_ IN CASE WHEN $time[i] IS NULL OR r.time >= $time[i] THEN [] ELSE [1] END |
  SET r.time = $time[i])
WITH r
WHERE r.weight = 0 AND r.graphsim_blanks = 1
REMOVE r.graphsim_blanks
