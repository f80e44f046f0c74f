"""The default method: it learns from the graph how much each agreement says, and needs no thresholds."""

from reldc_neo4j.duplicates.auto.solve import cluster_auto

__all__ = ["cluster_auto"]
