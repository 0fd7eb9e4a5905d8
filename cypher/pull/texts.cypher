// Leaves out what remains of a replaced window only because stale lists lead to it.
UNWIND $keys AS key
MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = key)
WHERE $attached OR a.text IS NOT NULL OR EXISTS { (a)<<link>>() } OR EXISTS { ()<<link>>(a) }
RETURN collect(toString(key)) AS key,
       collect(coalesce(toStringOrNull(a[$title]), '')) AS title,
       collect(coalesce(toStringOrNull(a[$text]), '')) AS text
