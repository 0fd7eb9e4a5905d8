MERGE (a)-[r:CITES]->(b)
ON MATCH SET r.graphsim_blanks = coalesce(r.graphsim_blanks, 1) + 1
