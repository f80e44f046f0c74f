"""Collective clustering: Bhattacharya and Getoor, "Entity Resolution in Graphs"."""

from reldc_neo4j.duplicates.papers.collective.greedy import cluster_collective

__all__ = ["cluster_collective"]
