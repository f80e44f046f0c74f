"""Duplicate detection. Every method takes a `Problem` and returns a `Partition` for each rule."""
