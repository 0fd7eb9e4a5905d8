// A node that relationships of the user's hold leaves the graph, and loses all that graphsim set.
MATCH (n:<<Near>> {graph: $graph, key: $key})
REMOVE n:<<Near>>, n.graph, n.key, n.title, n.class, n.text, n.graphsim_window
SET n:GraphsimErased
WITH n WHERE NOT EXISTS { (n)--() }
DELETE n
