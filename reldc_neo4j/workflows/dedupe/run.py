"""Finds duplicate nodes, and stores them as clusters."""

from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass

from reldc_neo4j.compute.workers import open_workers
from reldc_neo4j.config import Config, DuplicateRule
from reldc_neo4j.duplicates.auto.model import DuplicateModel
from reldc_neo4j.duplicates.changes import plan_changes
from reldc_neo4j.duplicates.methods import cluster, cluster_by_auto
from reldc_neo4j.duplicates.problem import Problem, rule_properties
from reldc_neo4j.duplicates.result import NO_CORE, Clustering
from reldc_neo4j.duplicates.settings import AutoSettings, MethodSettings, parse_settings
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import BATCH_SIZE, Connection, Database, as_database
from reldc_neo4j.store.graph.identity import NodesAsRead
from reldc_neo4j.store.journal.clusters import stamp_clusters
from reldc_neo4j.store.journal.stand_ins import attach
from reldc_neo4j.store.results import clusters as store
from reldc_neo4j.store.results.models import write_duplicate_model
from reldc_neo4j.store.runs import recorded_run
from reldc_neo4j.workflows.dedupe.inputs import (
    check_rules,
    check_settings,
    fetch_problem,
    model_signature,
    read_rule_nodes,
)


@dataclass(frozen=True)
class RuleResult:
    rule: str
    label: str  # `A|B` for several
    nodes: int
    clusters: int  # of two or more
    resolved: int
    uncertain: int
    members: int
    doubtful_pairs: int
    # What this run did to the stored clusters.
    created: int
    updated: int
    removed: int
    in_cores: int = 0  # the members that are surely one with another
    skipped: int = 0  # nodes that another writer deleted or changed meanwhile


@dataclass(frozen=True)
class DedupeResult:
    run: str
    method: str
    rules: list[RuleResult]


def dedupe(
    connection: Connection,
    config: Config,
    *,
    method: str = "auto",
    settings: MethodSettings | None = None,
    batch_size: int = BATCH_SIZE,
    scheduler: str | None = None,
    model: DuplicateModel | None = None,
    only: Collection[str] | None = None,
    progress: Progress = SILENT,
) -> DedupeResult:
    """`settings` choose their own method. Stored results of rules that `config` lacks are removed.

    With `only`, no node but those with these element ids is put into a cluster.
    """
    settings = settings or parse_settings(method)
    if method not in ("auto", settings.method):
        raise ConfigError(f"The settings are for the method {settings.method!r}, not for {method!r}.")
    if scheduler is not None and settings.method != "auto":
        raise ConfigError(
            f"--scheduler goes with --method auto. The method {settings.method} runs in one process."
        )
    if model is not None and settings.method != "auto":
        raise ConfigError(f"--model goes with --method auto. The method {settings.method} learns nothing.")
    if batch_size < 1:
        raise ConfigError("The batch size must be 1 or more.")
    database = as_database(connection)
    schema = check_rules(database, config)
    check_settings(schema, config, settings)
    with (
        open_workers(scheduler) as workers,
        recorded_run(database, "dedupe", {"method": settings.method, **asdict(settings)}) as run,
    ):
        with progress.step("Reading the graph"):
            attach(database)
            tables = read_rule_nodes(database, config, only)
            problem = fetch_problem(database, config, schema, tables, whole=settings.method != "auto")
        if isinstance(settings, AutoSettings):
            signature = model_signature(config, settings.attributes_only)
            found, model = cluster_by_auto(problem, settings, progress, workers, model)
            write_duplicate_model(database, model, signature, run.uid)
        else:
            found = cluster(problem, settings, progress)
        rules = _write(database, problem, tables, found, run.uid, batch_size, progress)
        totals = ("nodes", "clusters", "resolved", "uncertain", "doubtful_pairs")
        run.summary.update({name: sum(getattr(rule, name) for rule in rules) for name in totals})
    return DedupeResult(run.uid, settings.method, rules)


def _write(
    database: Database,
    problem: Problem,
    tables: Mapping[str, NodeTable],
    found: Clustering,
    run: str,
    batch_size: int,
    progress: Progress,
) -> list[RuleResult]:
    clusters, doubts = store.read_clusters(database), store.read_doubts(database)
    orphans = [old for old in clusters if old.rule not in found]
    store.remove(database, orphans, [old for old in doubts if old.rule not in found])
    for name in sorted({old.rule for old in orphans}):
        progress.note(f"Removed the clusters of {name!r}, which is no longer a rule.")
    results = []
    for nodes in problem.rules:
        name, labels, partition = nodes.name, nodes.rule.all_labels, found[nodes.name]
        own = [old for old in clusters if old.rule == name], [old for old in doubts if old.rule == name]
        changes = plan_changes(problem, nodes, partition, *own)
        table = tables[name]
        as_read = NodesAsRead(labels, table.with_columns(_identifying(nodes.rule, table)))
        with progress.step(f"Writing the clusters of {name}", len(changes.changed)) as advance:
            gone = store.write_changes(database, name, as_read, changes, run, advance, batch_size)
        stamp_clusters(database, name, labels, table.with_columns(rule_properties(nodes.rule)))
        if skipped := len(gone) + len(table) - len(nodes):
            progress.note(f"Nodes of {name} left for the next run, as they changed meanwhile: {skipped:,}.")
        created = sum(change.cluster.element_id is None for change in changes.changed)
        sizes = [len(group) for group in partition.clusters()]
        results.append(
            RuleResult(
                rule=name,
                label=nodes.rule.label_text,
                nodes=len(nodes),
                clusters=len(sizes),
                resolved=changes.resolved,
                uncertain=len(sizes) - changes.resolved,
                members=sum(sizes),
                doubtful_pairs=len(partition.doubtful),
                created=created,
                updated=len(changes.changed) - created,
                removed=len(changes.stale),
                in_cores=int((partition.cores != NO_CORE).sum()),
                skipped=skipped,
            )
        )
    return results


def _identifying(rule: DuplicateRule, table: NodeTable) -> list[str]:
    """Embeddings are too large to read twice."""
    return [name for name in table.columns if rule.match.get(name) != "embedding"]
