MERGE (a)-[r:CHOSE]->(b)
SET r.weight = CASE
  WHEN $repeats = 'sum' THEN coalesce(r.weight, 0) + $weight[i]
  WHEN $repeats = 'max' AND r.weight > $weight[i] THEN r.weight
  ELSE $weight[i]
END
