CREATE (a)-[:CO_OCCURS {count: $count[i]}]->(b)
