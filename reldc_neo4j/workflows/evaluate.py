"""`evaluate`: scores stored results against a truth file, or estimates accuracy without one."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from reldc_neo4j.applying.plan import Audit
from reldc_neo4j.compute.arrays import number_keys, rows_of, take_rows
from reldc_neo4j.config import Config
from reldc_neo4j.errors import DataError
from reldc_neo4j.evaluation import holdout
from reldc_neo4j.evaluation.metrics import (
    ClusterMetrics,
    ReferenceMetrics,
    cluster_metrics,
    reference_metrics,
)
from reldc_neo4j.files.tables import Table, read_table
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.truth import MISSING, TRUTH_LAYOUTS
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.graph.fetch import read_properties
from reldc_neo4j.store.graph.nodes import file_key
from reldc_neo4j.store.journal.lineage import read_merged_records
from reldc_neo4j.store.results.choices import read_choices
from reldc_neo4j.store.results.clusters import read_clusters
from reldc_neo4j.store.runs import check_format, read_runs
from reldc_neo4j.workflows.decide.audit import audits
from reldc_neo4j.workflows.dedupe.checks import require_rules
from reldc_neo4j.workflows.resolve.inputs import read_inputs
from reldc_neo4j.workflows.truth_files import match_truth_file

# Scores the stored clusters against a file of true entities.

TRUTH_LAYOUT = ("node", "entity")


@dataclass(frozen=True)
class RuleEvaluation:
    rule: str
    metrics: ClusterMetrics
    resolved_precision: float  # of the pairs in `resolved` clusters
    resolved_recall: float
    core_precision: float  # of the pairs in cores, which include those
    core_recall: float


@dataclass(frozen=True)
class ClusterEvaluation:
    rules: list[RuleEvaluation]  # those whose nodes the truth lists


def evaluate_clusters(connection: Connection, config: Config, truth: Table) -> ClusterEvaluation:
    """Only the nodes that the truth lists are scored."""
    database = as_database(connection)
    require_rules(config)
    check_format(database)
    clusters = read_clusters(database)
    if not clusters and not any(run.command == "dedupe" for run in read_runs(database)):
        raise DataError("There are no clusters to score. Run 'reldc dedupe' first.")
    evaluations = []
    for rule, entities in sorted(_entities_of_records(database, config, truth).items()):
        of_rule = [cluster for cluster in clusters if cluster.rule == rule]
        whole = {node: cluster.element_id for cluster in of_rule for node in cluster.members}
        resolved = {
            node: cluster.element_id
            for cluster in of_rule
            if cluster.status == "resolved"
            for node in cluster.members
        }
        cores = {
            node: (cluster.element_id, core) for cluster in of_rule for node, core in cluster.cores.items()
        }
        scored, sure, in_cores = (_score(groups, entities) for groups in (whole, resolved, cores | resolved))
        evaluations.append(
            RuleEvaluation(rule, scored, sure.precision, sure.recall, in_cores.precision, in_cores.recall)
        )
    return ClusterEvaluation(evaluations)


class _TruthRecord(NamedTuple):
    node: str
    key: str  # tells the records of a merged node apart


def _score(groups: Mapping[str, object], entities: Mapping[_TruthRecord, int]) -> ClusterMetrics:
    """A node that is in no group is a cluster of its own, with all the records that it has absorbed."""
    labels = number_keys(groups.get(record.node, (record.node,)) for record in entities)
    return cluster_metrics(labels, list(entities.values()))


def entities_by_rule(database: Database, config: Config, truth: Table) -> dict[str, dict[str, int]]:
    """The number of the true entity of each element id. A merged node has that of its first listed record."""
    by_rule = defaultdict[str, dict[str, int]](dict)
    for rule, entities in _entities_of_records(database, config, truth).items():
        for record, entity in entities.items():
            by_rule[rule].setdefault(record.node, entity)
    return by_rule


def _entities_of_records(
    database: Database, config: Config, truth: Table
) -> dict[str, dict[_TruthRecord, int]]:
    if not truth.rows:
        raise DataError(f"{truth.path} lists no nodes.")
    key = file_key(database, config)
    by_key = _records_by_key(database, config, key)
    labels = " or ".join(sorted(set(config.duplicate_labels)))
    entities = defaultdict[str, dict[_TruthRecord, int]](dict)
    numbers: dict[str, int] = {}
    for row in truth.rows:
        fitting = by_key.get(row["node"], {})
        if not fitting:
            raise truth.fault(row, f"no {labels} node has {key} = {row['node']!r}.")
        if len(fitting) > 1:
            raise truth.fault(row, f"{row['node']!r} fits several nodes. Write it as Label:{row['node']}.")
        if not row["entity"]:
            raise truth.fault(row, f"{row['node']!r} has no entity.")
        [(record, rules)] = fitting.items()
        entity = numbers.setdefault(row["entity"], len(numbers))
        for name in rules:
            if entities[name].setdefault(record, entity) != entity:
                raise truth.fault(row, f"{row['node']!r} is listed before with another entity.")
    return entities


_RulesOfRecords = dict[_TruthRecord, list[str]]


def _records_by_key(database: Database, config: Config, key: str) -> dict[str, _RulesOfRecords]:
    """By key and by `Label:key`. A node goes before a record of the same key that was merged away."""
    nodes = defaultdict[str, _RulesOfRecords](lambda: defaultdict(list))
    merged_away = defaultdict[str, _RulesOfRecords](lambda: defaultdict(list))
    absorbed = [record for record in read_merged_records(database, [key]) if record.absorbed_at]
    for name, rule in config.duplicates.items():
        for label in rule.all_labels:
            table = read_properties(database, label, [key], required=key)
            keys = [(nodes, *pair) for pair in zip(table.element_ids, table.columns[key], strict=True)]
            keys += [
                (merged_away, record.holder, record.values.get(key))
                for record in absorbed
                if label in record.labels
            ]
            for index, node, value in keys:
                for text in (str(value), f"{label}:{value}"):
                    index[text][_TruthRecord(node, str(value))].append(name)
    return merged_away | nodes


# `evaluate --truth` for references: scores the stored weights.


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
    found = choices != MISSING
    if (decisions.statuses[choices[found]] < 0).any():
        raise DataError("Some choices have not been weighed yet. Run `reldc resolve` first.")
    wanted = np.array(targets, object)[found]
    starts, places = take_rows(stored.starts, choices[found])
    right = np.array([keys.get(stored.targets[place]) for place in places], object) == wanted[rows_of(starts)]
    metrics = reference_metrics(starts, decisions.take(stored.starts, choices[found]), right, wanted != "")
    recall, f1 = _resolved_recall_and_f1(metrics, with_target=int((wanted != "").sum()))
    return ChoiceEvaluation(
        **vars(metrics), not_found=int((~found).sum()), resolved_recall=recall, resolved_f1=f1
    )


def _resolved_recall_and_f1(metrics: ReferenceMetrics, with_target: int) -> tuple[float | None, float | None]:
    """Of the links that `apply` would make, against those that the truth has."""
    if not with_target:
        return None, None
    resolved = round(metrics.references * (metrics.resolved_share or 0))
    right = round(resolved * (metrics.resolved_precision or 0))
    return right / with_target, 2 * right / (resolved + with_target)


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
    config, settings = config or Config(), replace(settings or ResolveSettings(), model="auto")
    audited = audits(database := as_database(connection), config)
    if config.duplicates and not config.references:
        if not audited:
            raise DataError(
                "Duplicates are scored against a file or a sample: give --truth, with the columns node and"
                " entity, or judge the questions of `reldc decide next --sample`."
            )
        return Estimate([], audited)
    found = holdout.estimate(read_inputs(database, config, settings, progress).task, settings, progress)
    if not found and not audited:
        raise DataError("No reference is left to weigh, so there is no accuracy to estimate.")
    return Estimate(found, audited)
