"""Path search and connection strength (RelDC, section 4).

`path_store` runs the search and keeps its paths as `records`. `wm`, `pm` and `path_types` turn those into
strengths.
"""
