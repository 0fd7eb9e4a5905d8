// Their records stay, so that a watched folder's files are not loaded again.
MATCH (load:GraphsimLoad {graph: $graph})
WHERE load.id IN $ids
REMOVE load:GraphsimLoad
SET load:GraphsimPastLoad, load.fate = $removal_reason
