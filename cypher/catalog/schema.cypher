CREATE CONSTRAINT graphsim_format IF NOT EXISTS FOR (n:GraphsimFormat) REQUIRE n.id IS UNIQUE;
CREATE CONSTRAINT graphsim_graph IF NOT EXISTS FOR (n:GraphsimGraph) REQUIRE n.graph IS UNIQUE;
CREATE CONSTRAINT graphsim_result IF NOT EXISTS
FOR (n:GraphsimResult) REQUIRE (n.graph, n.name, n.side) IS UNIQUE;
CREATE CONSTRAINT graphsim_lease IF NOT EXISTS
FOR (n:GraphsimLease) REQUIRE (n.graph, n.lane) IS UNIQUE;
CREATE CONSTRAINT graphsim_load IF NOT EXISTS
FOR (n:GraphsimLoad) REQUIRE (n.graph, n.id) IS UNIQUE;
CREATE CONSTRAINT graphsim_batch IF NOT EXISTS
FOR (n:GraphsimBatch) REQUIRE (n.graph, n.owner, n.position) IS UNIQUE;
MERGE (format:GraphsimFormat {id: 'graphsim'}) ON CREATE SET format.version = $version
