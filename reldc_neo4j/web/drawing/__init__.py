"""Explanations as HTML and SVG, for the review page, the report and notebooks."""
