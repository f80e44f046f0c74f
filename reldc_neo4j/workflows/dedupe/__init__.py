"""`dedupe`: which nodes are the same thing? The manual imports from here."""

from reldc_neo4j.workflows.dedupe.run import DedupeResult, dedupe

__all__ = ["DedupeResult", "dedupe"]
