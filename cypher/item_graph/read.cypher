UNWIND range(0, size($keys) - 1) AS i
MATCH (:<<Near>> {graph: $graph, key: $keys[i]})-[s:CO_OCCURS]->(b:<<Near>>)
RETURN collect(i) AS source, collect(coalesce(toString(b.key), '')) AS target,
       collect(coalesce(s.count, 0)) AS count
