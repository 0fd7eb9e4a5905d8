"""The store is the only code that talks to Neo4j."""
