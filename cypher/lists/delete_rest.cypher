// On an attached graph: the lists that no key leads to any more.
MATCH (:<<Near>>)-[s:<<List>>]->()
WITH s LIMIT $limit
DELETE s
RETURN count(*) AS changed
