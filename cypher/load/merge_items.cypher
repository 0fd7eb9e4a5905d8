MERGE (a)-[r:CHOSE]->(b)
SET r.weight = coalesce(r.weight, 0) + $weight[i]
