UNWIND $keys AS key
MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = key)
WHERE a[$title] IS NOT NULL OR a.class IS NOT NULL OR a[$text] IS NOT NULL
RETURN toString(key) AS key, toStringOrNull(a[$title]) AS title, toStringOrNull(a.class) AS class,
       toStringOrNull(a[$text]) AS text
