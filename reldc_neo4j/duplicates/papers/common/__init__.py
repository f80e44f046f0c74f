"""What the three published methods share: attributes, blocking, neighbours and scores."""
