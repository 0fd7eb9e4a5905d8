MATCH (file:GraphsimHeldFile {graph: $graph})
WHERE file.id IN $ids
DELETE file
