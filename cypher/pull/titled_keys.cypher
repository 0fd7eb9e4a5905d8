UNWIND $keys AS key
MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = key)
WHERE trim(toStringOrNull(a[$title])) <> ''
RETURN collect(toString(key)) AS keys
