"""Records, the lasting ids of their entities, and golden values."""
