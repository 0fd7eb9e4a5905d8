MERGE (a)-[r:CO_OCCURS]->(b)
SET r.count = coalesce(r.count, 0) + $count[i]
