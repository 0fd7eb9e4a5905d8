UNWIND $keys AS key
MATCH (a:<<Near>> {<<near_key>>: key<<and_graph>>})
RETURN toString(key) AS key, toStringOrNull(a.<<title>>) AS title
