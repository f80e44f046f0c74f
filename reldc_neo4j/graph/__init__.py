"""The graph as arrays."""

from reldc_neo4j.graph.graph import Graph, NodeTable

__all__ = ["Graph", "NodeTable"]
