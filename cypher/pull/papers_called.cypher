// For someone who typed a paper's DOI or its whole title in place of its key.
MATCH (a:<<Near>> <<in_graph>>)
WHERE a.<<near_key>> IS NOT NULL
WITH a.<<near_key>> AS key, coalesce(toStringOrNull(a[$doi]), toLower(a.<<near_key>>)) AS doi,
     toLower(toStringOrNull(a[$title])) AS title
WHERE doi IN $names OR title IN $names
RETURN key, doi, title
