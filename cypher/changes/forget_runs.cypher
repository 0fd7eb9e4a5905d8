MATCH (record:GraphsimRun|GraphsimChange {graph: $graph})
WHERE coalesce(record.number, record.run) IN $numbers
DELETE record
