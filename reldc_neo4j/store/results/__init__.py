"""Reads and writes what the tool stores: choices, clusters, verdicts and models."""
