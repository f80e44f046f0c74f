"""What to ask a person: the questions that teach most, and random samples for an audit."""
