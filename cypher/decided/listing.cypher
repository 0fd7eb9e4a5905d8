// The nodes whose lists hold one of $keys.
UNWIND $keys AS key
MATCH (a:<<Near>>)-[:<<List>>]->(b:<<Member>> <<in_graph>> WHERE b.<<member_key>> = key)
RETURN collect(DISTINCT toString(a.<<near_key>>)) AS sources
