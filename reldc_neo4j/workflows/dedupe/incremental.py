"""A later run, which weighs only the nodes that have changed since the latest whole one."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import takewhile
from typing import NamedTuple

from reldc_neo4j.duplicates.auto.fields import RESTORED
from reldc_neo4j.duplicates.settings import AutoSettings
from reldc_neo4j.duplicates.snapshot.contents import RuleSnapshot
from reldc_neo4j.duplicates.snapshot.differences import compare, has_drifted
from reldc_neo4j.duplicates.snapshot.nearby import NewNodes
from reldc_neo4j.duplicates.snapshot.patching import PatchedClusters, patch_clusters
from reldc_neo4j.progress import Progress
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.schema import Schema
from reldc_neo4j.store.results.clusters import ClusterCounts, Outline, count_clusters, read_outline
from reldc_neo4j.store.runs import Run, read_runs
from reldc_neo4j.workflows.dedupe.inputs import RuleTables, link_reader, nearby_problem, read_nearby
from reldc_neo4j.workflows.dedupe.snapshots import kept_snapshot

FEWEST_NODES = 10_000  # a smaller graph gets a whole run, which takes seconds
# Only a whole run moves misplaced values back. That must not be needed for more than this share of nodes.
_MISPLACED = 0.01


class Increment(NamedTuple):
    clusters: dict[str, PatchedClusters]  # by rule
    outlines: dict[str, Outline]  # with the members of what later runs have written
    totals: dict[str, ClusterCounts]  # of what is stored


def cluster_changes(
    database: Database,
    schema: Schema,
    read: RuleTables,
    settings: AutoSettings,
    terms: str,
    progress: Progress,
) -> Increment | None:
    """None where a whole run is needed."""
    if sum(map(len, read.tables.values())) < FEWEST_NODES:
        return None
    kept = kept_snapshot(database, read.config, settings.attributes_only)
    if kept is None or kept.terms != terms or (later := _runs_since(read_runs(database), kept.run)) is None:
        return None
    differences = {name: compare(rule, read.states[name]) for name, rule in kept.rules.items()}
    if has_drifted(kept.rules, differences) or any(map(_has_misplaced_values, kept.rules.values())):
        return None
    new_ids = {name: own.new_ids(read.tables[name]) for name, own in differences.items()}
    with progress.step("Reading around the changed nodes"):
        seeds = {node for ids in new_ids.values() for node in ids}
        problem = nearby_problem(
            read, read_nearby(link_reader(database, read.config, schema), read.config, seeds)
        )
    # The server collects the outlines and totals while this thread weighs.
    with ThreadPoolExecutor(1) as pool:
        outlines = {name: pool.submit(read_outline, database, name, later) for name in kept.rules}
        counted = pool.submit(count_clusters, database)
        new = NewNodes(kept.rules, kept.weights, problem, new_ids)
        patched = patch_clusters(new, problem, read.states, differences, settings.precision, progress)
    totals = {name: ClusterCounts(name, 0, 0, 0, 0, 0) for name in patched}
    totals |= {own.rule: own for own in counted.result()}
    return Increment(patched, {name: outline.result() for name, outline in outlines.items()}, totals)


def _runs_since(runs: Sequence[Run], whole: str | None) -> list[str] | None:
    """None if that run did not finish, or if another method has replaced its clusters."""
    own = [run for run in runs if run.command == "dedupe"]
    later = list(takewhile(lambda run: run.uid != whole, own))
    is_finished = len(later) < len(own) and own[len(later)].state == "finished"
    if is_finished and all(run.settings.get("method") == "auto" for run in later):
        return [run.uid for run in later]
    return None


def _has_misplaced_values(rule: RuleSnapshot) -> bool:
    return bool(rule.statistics.facts[RESTORED] > _MISPLACED * len(rule.nodes.labels))
