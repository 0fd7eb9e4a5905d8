CALL db.index.fulltext.queryNodes($index, $words) YIELD node
WHERE $attached OR node.graph = $graph
WITH node LIMIT $counted
WITH collect(node) AS nodes
RETURN [n IN nodes[..$limit] | n.<<near_key>>] AS keys, size(nodes) AS matches
