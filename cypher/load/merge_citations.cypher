MERGE (a)-[:CITES]->(b)
