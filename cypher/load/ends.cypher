// Opens a statement on edges: each node is looked up once, and edge i joins a and b.
CALL () {
  UNWIND $source_keys AS key
  OPTIONAL MATCH (n:<<Near>> {<<near_key>>: key<<and_graph>>})
  RETURN collect(coalesce(n, 0)) AS sources
}
CALL () {
  UNWIND $target_keys AS key
  OPTIONAL MATCH (n:<<Far>> {<<far_key>>: key<<and_graph>>})
  RETURN collect(coalesce(n, 0)) AS targets
}
UNWIND range(0, size($source) - 1) AS i
WITH i, sources[$source[i]] AS a, targets[$target[i]] AS b
WHERE a <> 0 AND b <> 0
