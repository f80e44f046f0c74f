"""`evaluate --truth`: the columns of the file say what is scored."""

from pathlib import Path

from reldc_neo4j.config import Config
from reldc_neo4j.files.tables import read_table
from reldc_neo4j.lookup.truth import TRUTH_LAYOUTS
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import Connection
from reldc_neo4j.workflows.evaluate_choices import ChoiceEvaluation, evaluate_choices


def evaluate(
    connection: Connection, config: Config | None = None, *, truth: str | Path, progress: Progress = SILENT
) -> ChoiceEvaluation:
    return evaluate_choices(
        connection, config or Config(), read_table(truth, TRUTH_LAYOUTS, progress=progress)
    )
