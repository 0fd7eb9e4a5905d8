MATCH (record:GraphsimDecision|GraphsimDecisionState {graph: $graph})
WITH record LIMIT $limit
DELETE record
RETURN count(*) AS changed
