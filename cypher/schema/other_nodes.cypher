// Whether the label has a node that is in none of these graphs.
RETURN EXISTS {
  MATCH (n:<<Near>>)
  WHERE n.graph IS NULL OR n.key IS NULL OR NOT n.graph IN $graphs
} AS found
