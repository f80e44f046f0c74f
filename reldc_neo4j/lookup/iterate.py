"""RelDC's iterative solution, by its earlier name."""

from reldc_neo4j.lookup.papers.iterate import iterate, measure_strengths

__all__ = ["iterate", "measure_strengths"]
