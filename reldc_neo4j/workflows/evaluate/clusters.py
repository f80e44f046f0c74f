"""Scores the stored clusters against a file of true entities."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from reldc_neo4j.compute.arrays import number_keys
from reldc_neo4j.config import Config
from reldc_neo4j.errors import DataError
from reldc_neo4j.evaluation.metrics import (
    ClusterMetrics,
    cluster_metrics,
)
from reldc_neo4j.files.tables import Table
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.graph.fetch import read_properties
from reldc_neo4j.store.graph.nodes import file_key
from reldc_neo4j.store.journal.lineage import read_merged_records
from reldc_neo4j.store.results.clusters import read_clusters
from reldc_neo4j.store.runs import check_format, read_runs
from reldc_neo4j.workflows.dedupe.checks import require_rules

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
