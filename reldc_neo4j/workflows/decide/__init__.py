"""`decide`: a person's verdicts."""
