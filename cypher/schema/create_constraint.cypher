CREATE CONSTRAINT <<index>> IF NOT EXISTS FOR (n:<<Near>>) REQUIRE (<<properties>>) IS UNIQUE
