"""Metrics, and the estimate without a truth."""
