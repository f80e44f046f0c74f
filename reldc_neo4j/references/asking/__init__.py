"""Weighs the references of a node that does not exist yet, against a graph that has been weighed."""
