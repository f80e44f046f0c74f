"""`evaluate`: how good the results are."""
