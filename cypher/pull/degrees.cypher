UNWIND $keys AS key
OPTIONAL MATCH (a:<<Near>> {<<near_key>>: key<<and_graph>>})
RETURN collect(CASE WHEN a IS NULL THEN 0 ELSE COUNT { (a)<<any_link>>() } END) AS degrees
