MATCH (record:GraphsimGraph|GraphsimResult|GraphsimLoad|GraphsimPastLoad
  |GraphsimHeldFile|GraphsimRecentParts {graph: $graph})
DELETE record
