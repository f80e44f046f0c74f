"""Runs the method that some settings belong to."""

from reldc_neo4j.compute.workers import Workers
from reldc_neo4j.duplicates.problem import Problem
from reldc_neo4j.duplicates.result import Clustering
from reldc_neo4j.duplicates.settings import (
    CollectiveSettings,
    MethodSettings,
    PartitionSettings,
    PropagateSettings,
)
from reldc_neo4j.progress import SILENT, Progress


def cluster(
    problem: Problem, settings: MethodSettings, progress: Progress = SILENT, workers: Workers | None = None
) -> Clustering:
    """`workers` compare the blocks of the method auto."""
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
    from reldc_neo4j.duplicates.auto.solve import cluster_auto

    return cluster_auto(
        problem,
        progress,
        relationships=not settings.attributes_only,
        map_blocks=workers.map if workers else map,
    )
