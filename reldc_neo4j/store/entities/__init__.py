"""The ledger of ids, the records that it is about, and the entities' nodes."""
