"""`import`: loads files into Neo4j. The manual imports from here."""

from reldc_neo4j.workflows.import_files.run import (
    ImportResult,
    import_files,
    import_frames,
    import_graph,
    plan_sync,
)

__all__ = ["ImportResult", "import_files", "import_frames", "import_graph", "plan_sync"]
