"""`evaluate`: scores stored results against a truth file, or estimates accuracy without one."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from reldc_neo4j.applying.audit import Audit
from reldc_neo4j.config import Config
from reldc_neo4j.errors import DataError
from reldc_neo4j.evaluation import holdout
from reldc_neo4j.files.tables import read_table
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.truth import TRUTH_LAYOUTS
from reldc_neo4j.store.database import Connection, as_database
from reldc_neo4j.workflows.decide.audit import audits
from reldc_neo4j.workflows.evaluate.choices import ChoiceEvaluation, evaluate_choices
from reldc_neo4j.workflows.evaluate.clusters import TRUTH_LAYOUT, ClusterEvaluation, evaluate_clusters
from reldc_neo4j.workflows.resolve.inputs import read_inputs


@dataclass(frozen=True)
class Estimate:
    references: list[holdout.KindEstimate]
    audits: list[Audit] = field(default_factory=list)


def evaluate(
    connection: Connection,
    config: Config | None = None,
    *,
    truth: str | Path | None = None,
    progress: Progress = SILENT,
) -> ChoiceEvaluation | ClusterEvaluation | Estimate:
    """The columns of the truth file say what is scored. With no file, see `estimate`."""
    if truth is None:
        return estimate(connection, config, progress=progress)
    table = read_table(truth, [*TRUTH_LAYOUTS, TRUTH_LAYOUT], progress=progress)
    score = evaluate_clusters if table.layout == TRUTH_LAYOUT else evaluate_choices
    return score(connection, config or Config(), table)


def estimate(
    connection: Connection,
    config: Config | None = None,
    settings: ResolveSettings | None = None,
    *,
    progress: Progress = SILENT,
) -> Estimate:
    """Hides certain links in memory, and scores how well each method finds them again. Writes nothing."""
    config = config or Config()
    settings = replace(settings or ResolveSettings(), model="auto")
    audited = audits(database := as_database(connection), config)
    if config.duplicates and not config.references:
        if not audited:
            raise DataError(
                "Duplicates are scored against a file or a sample: give --truth, with the columns node and"
                " entity, or judge the questions of `reldc decide next --sample`."
            )
        return Estimate([], audited)
    estimates = holdout.estimate(read_inputs(database, config, settings, progress).task, settings, progress)
    if not estimates and not audited:
        raise DataError("No reference is left to weigh, so there is no accuracy to estimate.")
    return Estimate(estimates, audited)
