"""Reads the user's own nodes and relationships, and imports new ones."""
