// The nodes whose lists hold one of $keys.
UNWIND $keys AS key
MATCH (a:<<Near>>)-[:<<List>> <<list_tag>>]->(:<<Near>> {<<near_key>>: key<<and_graph>>})
RETURN collect(DISTINCT toString(a.<<near_key>>)) AS sources
