CREATE CONSTRAINT <<name>> IF NOT EXISTS FOR (n:<<Near>>) REQUIRE (n.graph, n.key) IS UNIQUE
