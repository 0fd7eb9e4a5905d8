CREATE (a)-[:CHOSE {weight: $weight[i]}]->(b)
