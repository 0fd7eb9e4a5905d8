// Of all graphs together, which Neo4j knows without a scan.
MATCH ()-[r:<<Type>>]->()
RETURN count(r) AS edges
