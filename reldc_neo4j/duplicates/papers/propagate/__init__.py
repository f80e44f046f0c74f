"""Dong, Halevy and Madhavan, "Reference Reconciliation in Complex Information Spaces"."""

from reldc_neo4j.duplicates.papers.propagate.reconcile import Propagate

__all__ = ["Propagate"]
