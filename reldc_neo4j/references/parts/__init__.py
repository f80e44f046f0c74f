"""Weighing in parts of the graph: one after another within `--memory`, or side by side on Dask workers."""
