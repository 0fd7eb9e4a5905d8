UNWIND $decisions AS decision
MERGE (d:GraphsimDecision {graph: $graph, id: decision.id})
SET d += decision, d.target_side = $side
