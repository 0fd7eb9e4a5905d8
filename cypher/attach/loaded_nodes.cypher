// Which of some loaded graphs have nodes among those of an attached graph.
MATCH (n:<<Near>>)
WHERE n.graph IN $graphs AND n.<<near_key>> IS NOT NULL
RETURN DISTINCT n.graph AS graph, labels(n) AS labels
