"""`evaluate --truth` for references: scores the stored weights."""

from dataclasses import dataclass

import numpy as np

from reldc_neo4j.arrays import rows_of, take_rows
from reldc_neo4j.config import Config
from reldc_neo4j.errors import DataError
from reldc_neo4j.evaluation.lookup_metrics import LookupMetrics, lookup_metrics
from reldc_neo4j.files.tables import Table
from reldc_neo4j.lookup.truth import MISSING, ChoiceName, match_truth
from reldc_neo4j.store.choices import read_choices
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.nodes import describe_nodes, file_key, unknown_keys
from reldc_neo4j.store.runs import check_format


@dataclass(frozen=True)
class ChoiceEvaluation(LookupMetrics):
    not_found: int  # rows of the file that name no choice, and are not scored


def evaluate_choices(connection: Connection, config: Config, truth: Table) -> ChoiceEvaluation:
    database = as_database(connection)
    check_format(database)
    stored = read_choices(database)
    decisions = stored.decisions()
    if not len(stored) or (decisions.statuses < 0).all():
        raise DataError("No choice has been weighed yet. Run `reldc resolve` first.")
    key = file_key(database, config)
    contexts = [nodes[0] if nodes else "" for nodes in stored.contexts]
    naming = stored.ids if "choice" in truth.layout else filter(None, contexts)
    keys = {
        node: name.key
        for node, name in describe_nodes(database, config, [*naming, *stored.targets], key).items()
    }
    positions = np.nan_to_num(stored.numbers("position")).astype(int).tolist()
    columns = (map(keys.get, stored.ids), map(keys.get, contexts), positions, stored.texts("reference"))
    choices, targets = match_truth(truth, [ChoiceName(*name) for name in zip(*columns, strict=True)])
    check_targets(database, key, truth, set(targets) - set(keys.values()))

    found = choices != MISSING
    if (decisions.statuses[choices[found]] < 0).any():
        raise DataError("Some choices have not been weighed yet. Run `reldc resolve` first.")
    wanted = np.array(targets, object)[found]
    starts, places = take_rows(stored.starts, choices[found])
    right = np.array([keys.get(stored.targets[place]) for place in places], object) == wanted[rows_of(starts)]
    metrics = lookup_metrics(starts, decisions.take(stored.starts, choices[found]), right, wanted != "")
    return ChoiceEvaluation(**vars(metrics), not_found=int((~found).sum()))


def check_targets(database: Database, key: str, truth: Table, doubtful: set[str]) -> None:
    unknown = unknown_keys(database, key, doubtful - {""})
    for row in truth.rows:
        if row["target"] in unknown:
            raise truth.fault(
                row, f"no node has {key} = {row['target']!r}. Leave the target empty for nobody."
            )
