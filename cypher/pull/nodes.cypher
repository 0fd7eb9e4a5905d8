UNWIND $keys AS key
MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = key)
RETURN toString(key) AS key, toStringOrNull(a[$title]) AS title
