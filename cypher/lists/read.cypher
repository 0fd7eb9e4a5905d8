UNWIND range(0, size($keys) - 1) AS i
MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = $keys[i])-[s:<<List>>]->(b:<<Member>>)
RETURN collect(i) AS source, collect(coalesce(toStringOrNull(b.<<member_key>>), '')) AS target,
       collect(coalesce(s.score, 0)) AS score, collect(coalesce(s.rank, 0)) AS rank
