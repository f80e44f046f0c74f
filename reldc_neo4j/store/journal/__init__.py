"""The writes of `apply` and `undo`, and the journal that makes them reversible."""
