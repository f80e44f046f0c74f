"""Dong, Halevy and Madhavan, "Reference Reconciliation in Complex Information Spaces"."""

from reldc_neo4j.duplicates.papers.propagate.reconcile import cluster_propagate

__all__ = ["cluster_propagate"]
