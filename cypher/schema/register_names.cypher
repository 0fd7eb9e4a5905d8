// Neo4j warns at each read of a name that it has never stored. The shipped statements read these
// names, and a graph need not have any of them. No node or edge is created.
CALL db.createLabel('GraphsimDecision')
UNWIND ['title', 'class', 'time', 'pinned', 'id', 'verdict', 'query', 'rewrite'] AS name
CALL db.createProperty(name)
