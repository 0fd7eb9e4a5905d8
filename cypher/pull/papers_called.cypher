// For someone who typed a paper's DOI or its title in place of its key.
MATCH (a:<<Near>> <<in_graph>>)
WHERE a.<<near_key>> IS NOT NULL
WITH a.<<near_key>> AS key, toStringOrNull(a[$doi]) AS doi, toLower(toStringOrNull(a[$title])) AS title
WHERE doi IN $names OR toLower(key) IN $names OR any(word IN $words WHERE title CONTAINS word)
RETURN key, doi, title LIMIT 200000
