"""What `init` concludes from a sample of the graph, worked out without a database."""
