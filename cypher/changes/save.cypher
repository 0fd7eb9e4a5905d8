CREATE (run:GraphsimRun)
SET run = $record
WITH run
UNWIND $examples AS example
CREATE (change:GraphsimChange {graph: run.graph, name: run.name, side: run.side, run: run.number})
SET change += example
