"""Self-supervision: links that the graph has are hidden and turned into references with known answers."""
