UNWIND range(0, size($keys) - 1) AS i
MATCH (a:<<Near>> {<<near_key>>: $keys[i]<<and_graph>>})-[s:<<List>> <<list_tag>>]->(b:<<Near>>)
RETURN collect(i) AS source, collect(coalesce(toString(b.<<near_key>>), '')) AS target, <<columns>>
