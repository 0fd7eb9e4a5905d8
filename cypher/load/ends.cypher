// Opens a statement on edges: each node is looked up once, and edge i joins a and b.
// Each key fills one place. A key that no node has, or that several have, joins nothing.
CALL () {
  UNWIND $source_keys AS key
  WITH COLLECT { MATCH (n:<<Near>> <<in_graph>> WHERE n.<<near_key>> = key) RETURN n } AS found
  RETURN collect(CASE size(found) WHEN 1 THEN found[0] ELSE 0 END) AS sources
}
CALL () {
  UNWIND $target_keys AS key
  WITH COLLECT { MATCH (n:<<Far>> <<in_graph>> WHERE n.<<far_key>> = key) RETURN n } AS found
  RETURN collect(CASE size(found) WHEN 1 THEN found[0] ELSE 0 END) AS targets
}
UNWIND range(0, size($source) - 1) AS i
WITH i, sources[$source[i]] AS a, targets[$target[i]] AS b
WHERE a <> 0 AND b <> 0
