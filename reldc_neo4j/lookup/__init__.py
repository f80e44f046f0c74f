"""Reference disambiguation: from text to options, and from strengths to decisions."""
