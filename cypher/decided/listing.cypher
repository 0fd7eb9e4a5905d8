// The nodes whose lists hold one of $keys.
UNWIND $keys AS key
MATCH (a:<<Near>>)-[:<<List>>]->(b:<<Near>> <<in_graph>> WHERE b.<<near_key>> = key)
RETURN collect(DISTINCT toString(a.<<near_key>>)) AS sources
