// Each constraint of Neo4j Community has an index of its own name.
SHOW INDEXES YIELD name, type
WHERE type <> 'LOOKUP' AND NOT name STARTS WITH 'graphsim_'
RETURN count(*) > 0 AS found
