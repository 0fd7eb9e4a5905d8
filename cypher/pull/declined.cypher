// What a user rated 0.
MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = $key)<<link>>(b:<<Far>>)
WHERE <<weight>> = 0
RETURN collect(DISTINCT toString(b.<<far_key>>)) AS keys
