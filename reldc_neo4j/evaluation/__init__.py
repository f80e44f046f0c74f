"""Metrics and synthetic data."""
