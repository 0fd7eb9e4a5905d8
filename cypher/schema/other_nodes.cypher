// Whether the label has a node that is not graphsim's or, with $any_other, not this graph's.
RETURN EXISTS {
  MATCH (n:<<Near>>)
  WHERE n.graph IS NULL OR n.key IS NULL OR ($any_other AND n.graph <> $graph)
} AS found
