"""What both jobs are built on: named features, the statistics of a graph, samples, and the index on disk."""
