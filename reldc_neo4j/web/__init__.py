"""The review page and the report. `drawing/` also serves notebooks."""
