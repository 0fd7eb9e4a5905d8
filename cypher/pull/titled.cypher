// For someone who typed a title in place of its key.
MATCH (a:<<Near>> <<in_graph>>)
WHERE a.<<near_key>> IS NOT NULL
WITH a LIMIT 200000
WITH toStringOrNull(a.<<near_key>>) AS key, toStringOrNull(a[$title]) AS title
WHERE toLower(title) CONTAINS toLower($typed)
RETURN key, title ORDER BY size(title), key LIMIT 3
