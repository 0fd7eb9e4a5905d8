CREATE (a)-[:<<Type>> {<<values>>}]->(b)
