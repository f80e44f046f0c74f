"""The only package that speaks Bolt."""
