"""Runs the method that some settings belong to."""

from typing import Any

from reldc_neo4j.compute.workers import Workers
from reldc_neo4j.duplicates.auto.model import DuplicateModel, starting_model
from reldc_neo4j.duplicates.auto.rounds import Observer
from reldc_neo4j.duplicates.auto.solve import Solution, solve
from reldc_neo4j.duplicates.auto.teaching import teach
from reldc_neo4j.duplicates.problem import Problem
from reldc_neo4j.duplicates.result import Clustering
from reldc_neo4j.duplicates.settings import (
    AutoSettings,
    CollectiveSettings,
    MethodSettings,
    PartitionSettings,
    PropagateSettings,
)
from reldc_neo4j.progress import SILENT, Progress


def cluster(problem: Problem, settings: MethodSettings, progress: Progress = SILENT) -> Clustering:
    # Imported here, so that a run loads only the libraries of its own method.
    if isinstance(settings, CollectiveSettings):
        from reldc_neo4j.duplicates.papers.collective import cluster_collective

        return cluster_collective(problem, settings, progress)
    if isinstance(settings, PartitionSettings):
        from reldc_neo4j.duplicates.papers.partition import cluster_partition

        return cluster_partition(problem, settings, progress)
    if isinstance(settings, PropagateSettings):
        from reldc_neo4j.duplicates.papers.propagate import cluster_propagate

        return cluster_propagate(problem, settings, progress)
    return solve_by_auto(problem, settings, progress).clustering(settings.precision)


def solve_by_auto(
    problem: Problem,
    settings: AutoSettings,
    progress: Progress = SILENT,
    workers: Workers | None = None,
    model: DuplicateModel | None = None,
    observe: Observer | None = None,
) -> Solution:
    """Its model is fitted to the graph and the verdicts. `workers` compare the values."""
    how: dict[str, Any] = {
        "relationships": not settings.attributes_only,
        "progress": progress,
        "map_blocks": workers.map if workers else map,
    }
    return solve(problem, teach(problem, model or starting_model(), **how), observe=observe, **how)
