UNWIND $keys AS key
MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = key)-[s:<<List>>]->(b:<<Member>>)
WHERE b.<<member_key>> IS NOT NULL
RETURN toString(key) AS source, toString(b.<<member_key>>) AS target, coalesce(s.score, 0) AS score,
       s.pinned IS NOT NULL AS pinned
ORDER BY s.rank
