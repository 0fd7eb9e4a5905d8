// Opens a statement on all items b.
MATCH (b:<<Near>> <<in_graph>>)
WHERE b.<<near_key>> IS NOT NULL
