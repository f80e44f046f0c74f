"""Scores the stored clusters against a file of true entities."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from reldc_neo4j.compute.arrays import number_keys
from reldc_neo4j.config import Config
from reldc_neo4j.errors import DataError
from reldc_neo4j.evaluation.cluster_metrics import ClusterMetrics, cluster_metrics
from reldc_neo4j.files.tables import Table
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.graph.fetch import read_properties
from reldc_neo4j.store.graph.nodes import file_key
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
    for rule, entities in sorted(entities_by_rule(database, config, truth).items()):
        own = [cluster for cluster in clusters if cluster.rule == rule]
        whole = {node: cluster.element_id for cluster in own for node in cluster.members}
        resolved = {node: one.element_id for one in own if one.status == "resolved" for node in one.members}
        cores = {node: (one.element_id, core) for one in own for node, core in one.cores.items()} | resolved
        scored, sure, in_cores = (_score(groups, entities) for groups in (whole, resolved, cores))
        evaluations.append(
            RuleEvaluation(rule, scored, sure.precision, sure.recall, in_cores.precision, in_cores.recall)
        )
    return ClusterEvaluation(evaluations)


def _score(groups: Mapping[str, object], entities: Mapping[str, int]) -> ClusterMetrics:
    """A node that is in no group is a cluster of its own."""
    labels = number_keys(groups.get(node, (node,)) for node in entities)
    return cluster_metrics(labels, list(entities.values()))


def entities_by_rule(database: Database, config: Config, truth: Table) -> dict[str, dict[str, int]]:
    """The number of the true entity of each element id."""
    if not truth.rows:
        raise DataError(f"{truth.path} lists no nodes.")
    key = file_key(database, config)
    by_key: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for name, rule in config.duplicates.items():
        for label in rule.all_labels:
            table = read_properties(database, label, [key], required=key)
            for node, value in zip(table.element_ids, table.columns[key], strict=True):
                by_key[str(value)][node].append(name)
                by_key[f"{label}:{value}"][node].append(name)
    labels = " or ".join(sorted({label for rule in config.duplicates.values() for label in rule.all_labels}))
    entities: dict[str, dict[str, int]] = defaultdict(dict)
    numbers: dict[str, int] = {}
    for row in truth.rows:
        fitting = by_key.get(row["node"], {})
        if not fitting:
            raise truth.fault(row, f"no {labels} node has {key} = {row['node']!r}.")
        if len(fitting) > 1:
            raise truth.fault(row, f"{row['node']!r} fits several nodes. Write it as Label:{row['node']}.")
        if not row["entity"]:
            raise truth.fault(row, f"{row['node']!r} has no entity.")
        [(node, rules)] = fitting.items()
        entity = numbers.setdefault(row["entity"], len(numbers))
        for name in rules:
            if entities[name].setdefault(node, entity) != entity:
                raise truth.fault(row, f"{row['node']!r} is listed before with another entity.")
    return entities
