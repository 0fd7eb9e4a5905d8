MATCH (d:GraphsimDecision {graph: $graph})
RETURN d.target_side AS target_side,
       collect(d.verdict) AS verdict, collect(coalesce(d.query, '')) AS query,
       collect(d.rewrite) AS rewrite, collect(d.decided_at) AS decided_at
