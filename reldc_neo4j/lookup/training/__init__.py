"""Training data from the graph itself: known links are hidden, and posed as references."""
