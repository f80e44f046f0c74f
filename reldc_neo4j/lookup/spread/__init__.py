"""Weighing in parts: one after another within a memory budget, or side by side on workers."""
