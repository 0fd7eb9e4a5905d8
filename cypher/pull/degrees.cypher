UNWIND $keys AS key
OPTIONAL MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = key)
RETURN collect(CASE WHEN a IS NULL THEN 0 ELSE COUNT { (a)<<link>>() } END) AS degrees
