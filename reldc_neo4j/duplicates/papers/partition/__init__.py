"""Chen, Kalashnikov and Mehrotra, "Exploiting relationships for object consolidation"."""

from reldc_neo4j.duplicates.papers.partition.consolidate import Partition

__all__ = ["Partition"]
