"""`dedupe`: which nodes are the same thing? The first release's manual imports from here."""

from reldc_neo4j.workflows.dedupe.run import DedupeResult, dedupe

__all__ = ["DedupeResult", "dedupe"]
