"""Ordinary tables, whose headers name only the columns: their keys, types and links are inferred."""
