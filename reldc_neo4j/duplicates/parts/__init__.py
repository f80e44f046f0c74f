"""`auto` on a graph that is beyond the memory budget: each node is clustered in one part."""
