// Whether a node without a key has one of the graph's relationships, or of its results'.
RETURN EXISTS {
  MATCH (n:<<Near>>)-[r]-()
  WHERE n.<<near_key>> IS NULL
    AND (type(r) = $relationship OR (type(r) = $result_type AND r.graph = $graph))
} AS found
