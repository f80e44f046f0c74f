"""`explain`: the evidence behind a decision."""
