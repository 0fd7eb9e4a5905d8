// Opens a statement on edges: each node is looked up once, and edge i joins a and b.
CALL () {
  UNWIND $source_keys AS key
  OPTIONAL MATCH (n:<<Near>> <<in_graph>> WHERE n.<<near_key>> = key)
  RETURN collect(coalesce(n, 0)) AS sources
}
CALL () {
  UNWIND $target_keys AS key
  OPTIONAL MATCH (n:<<Far>> <<in_graph>> WHERE n.<<far_key>> = key)
  RETURN collect(coalesce(n, 0)) AS targets
}
UNWIND range(0, size($source) - 1) AS i
WITH i, sources[$source[i]] AS a, targets[$target[i]] AS b
WHERE a <> 0 AND b <> 0
