UNWIND $keys AS key
MATCH (a:<<Near>> {<<near_key>>: key<<and_graph>>})
WHERE a.<<title>> IS NOT NULL OR a.class IS NOT NULL OR a.<<text>> IS NOT NULL
RETURN toString(key) AS key, toStringOrNull(a.<<title>>) AS title, toStringOrNull(a.class) AS class,
       toStringOrNull(a.<<text>>) AS text
