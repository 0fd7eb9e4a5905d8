MATCH (list:GraphsimMinedList {graph: $graph, name: $name})
WITH list LIMIT $limit
DELETE list
RETURN count(*) AS changed
