"""Users' files to edge tables. Knows nothing of Neo4j."""
