UNWIND $keys AS key
MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = key)-[s:<<List>>]->(b:<<Member>>)
WHERE b.<<member_key>> IS NOT NULL
WITH key, s, b ORDER BY s.rank
RETURN toString(key) AS source, collect(toString(b.<<member_key>>)) AS targets,
       collect(coalesce(s.score, 0)) AS scores, collect(s.pinned IS NOT NULL) AS pinned
