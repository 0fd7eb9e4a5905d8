// Of all graphs together, which Neo4j knows without a scan.
MATCH ()<<link>>()
RETURN count(r) AS edges
