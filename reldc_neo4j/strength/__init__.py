"""Connection strength. A search lists each option's legal paths; a model measures the list."""
