"""`apply`: makes the changes that the resolved decisions call for in the user's graph."""
