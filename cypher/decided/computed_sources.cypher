// Of all computed lists, or of those that hold one of $targets.
MATCH (list:GraphsimMinedList {graph: $graph, name: $name})
WHERE $targets IS NULL OR any(target IN list.targets WHERE target IN $targets)
RETURN collect(list.source) AS sources
