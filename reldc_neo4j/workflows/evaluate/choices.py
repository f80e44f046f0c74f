"""`evaluate --truth` for references: scores the stored weights."""

from dataclasses import dataclass

import numpy as np

from reldc_neo4j.compute.arrays import rows_of, take_rows
from reldc_neo4j.config import Config
from reldc_neo4j.errors import DataError
from reldc_neo4j.evaluation.metrics import (
    ReferenceMetrics,
    reference_metrics,
)
from reldc_neo4j.files.tables import Table
from reldc_neo4j.references.truth import MISSING
from reldc_neo4j.store.database import Connection, as_database
from reldc_neo4j.store.results.choices import read_choices
from reldc_neo4j.store.runs import check_format
from reldc_neo4j.workflows.truth_files import match_truth_file


@dataclass(frozen=True)
class ChoiceEvaluation(ReferenceMetrics):
    not_found: int  # rows of the file that name no choice, and are not scored
    resolved_recall: float | None = None  # of the references that have a target, those resolved to it
    resolved_f1: float | None = None


def evaluate_choices(connection: Connection, config: Config, truth: Table) -> ChoiceEvaluation:
    database = as_database(connection)
    check_format(database)
    stored = read_choices(database)
    decisions = stored.decisions()
    if not len(stored) or (decisions.statuses < 0).all():
        raise DataError("No choice has been weighed yet. Run `reldc resolve` first.")
    contexts = [nodes[0] if nodes else None for nodes in stored.contexts]
    positions = np.nan_to_num(stored.numbers("position")).astype(int).tolist()
    ids = list(zip(stored.ids, contexts, positions, stored.texts("reference"), strict=True))
    choices, targets, keys = match_truth_file(database, config, truth, ids, stored.targets)
    has_choice = choices != MISSING
    if (decisions.statuses[choices[has_choice]] < 0).any():
        raise DataError("Some choices have not been weighed yet. Run `reldc resolve` first.")
    wanted = np.array(targets, object)[has_choice]
    starts, places = take_rows(stored.starts, choices[has_choice])
    right = np.array([keys.get(stored.targets[place]) for place in places], object) == wanted[rows_of(starts)]
    metrics = reference_metrics(
        starts, decisions.take(stored.starts, choices[has_choice]), right, wanted != ""
    )
    recall, f1 = _resolved_recall_and_f1(metrics, with_target=int((wanted != "").sum()))
    return ChoiceEvaluation(
        **vars(metrics), not_found=int((~has_choice).sum()), resolved_recall=recall, resolved_f1=f1
    )


def _resolved_recall_and_f1(metrics: ReferenceMetrics, with_target: int) -> tuple[float | None, float | None]:
    """Of the links that `apply` would make, against those that the truth has."""
    if not with_target:
        return None, None
    resolved = round(metrics.references * (metrics.resolved_share or 0))
    right = round(resolved * (metrics.resolved_precision or 0))
    return right / with_target, 2 * right / (resolved + with_target)
