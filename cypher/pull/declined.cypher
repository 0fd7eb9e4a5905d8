// What users rated 0.
UNWIND $keys AS key
MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = key)<<link>>(b:<<Far>>)
WHERE <<weight>> = 0
RETURN toString(key) AS user, collect(DISTINCT toString(b.<<far_key>>)) AS items
