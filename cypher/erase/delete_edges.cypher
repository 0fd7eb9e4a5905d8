// A result goes with its last edge, unless it has a text or another relationship.
MATCH (:<<Near>> {graph: $graph, key: $key})<<link>>(b:<<Far>> {graph: $graph})
WITH r, b LIMIT $limit
DELETE r
WITH b, count(*) AS edges
CALL (b) {
  WITH b WHERE NOT EXISTS { (b)--() } AND b.text IS NULL
  DELETE b
}
RETURN sum(edges) AS changed
