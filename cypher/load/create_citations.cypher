CREATE (a)-[:CITES]->(b)
