"""Clean a Neo4j graph by using its own relationships as evidence."""
