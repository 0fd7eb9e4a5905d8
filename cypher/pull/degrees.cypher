UNWIND $keys AS key
MATCH (a:<<Near>> {<<near_key>>: key<<and_graph>>})
RETURN sum(COUNT { (a)<<any_link>>() }) AS edges
