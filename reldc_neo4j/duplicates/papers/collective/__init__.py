"""Collective clustering: Bhattacharya and Getoor, "Entity Resolution in Graphs"."""

from reldc_neo4j.duplicates.papers.collective.greedy import Collective

__all__ = ["Collective"]
