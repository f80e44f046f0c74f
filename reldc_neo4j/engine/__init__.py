"""What both jobs are built on: named features, samples that are drawn by a hash, and the index on disk."""
