"""Runs the method that some settings belong to."""

from dataclasses import replace

from reldc_neo4j.duplicates.auto.comparing import BlockMap
from reldc_neo4j.duplicates.auto.model import DuplicateModel
from reldc_neo4j.duplicates.auto.rounds import Observer
from reldc_neo4j.duplicates.auto.solve import Solution, decide, fit
from reldc_neo4j.duplicates.auto.teaching import teach
from reldc_neo4j.duplicates.papers.common.method import PublishedMethod
from reldc_neo4j.duplicates.papers.thresholds import choose_thresholds
from reldc_neo4j.duplicates.problem import Problem
from reldc_neo4j.duplicates.result import Clustering
from reldc_neo4j.duplicates.settings import (
    AutoSettings,
    CollectiveSettings,
    MethodSettings,
    PartitionSettings,
    PublishedSettings,
)
from reldc_neo4j.progress import SILENT, Progress


def cluster(problem: Problem, settings: MethodSettings, progress: Progress = SILENT) -> Clustering:
    if isinstance(settings, AutoSettings):
        return solve_by_auto(problem, settings, progress).clustering(settings.precision)
    return cluster_as_published(problem, settings, progress)[0]


def cluster_as_published(
    problem: Problem,
    settings: PublishedSettings,
    progress: Progress = SILENT,
    model: DuplicateModel | None = None,
) -> tuple[Clustering, dict[str, float]]:
    """Also the thresholds that it chose, by rule. `auto` guides that choice, starting from `model`."""
    with progress.step("Finding candidates"):
        method = published_method(problem, settings)
    names = [nodes.name for nodes in problem.rules]
    chosen = {}
    is_counted = isinstance(settings, PartitionSettings) and settings.parts
    shared = method.usual_threshold if settings.threshold is None and is_counted else settings.threshold
    given = ({} if shared is None else dict.fromkeys(names, shared)) | settings.thresholds
    if set(names) - given.keys():
        with progress.step("Running auto, to choose thresholds by"):
            guide = solve_by_auto(problem, AutoSettings(), model=model).clustering(AutoSettings().precision)
        chosen = choose_thresholds(method, guide, given, progress)
    return method.cluster(given | chosen, progress), chosen


def published_method(problem: Problem, settings: PublishedSettings) -> PublishedMethod:
    # Imported here, so that a run loads only the libraries of its own method.
    if isinstance(settings, CollectiveSettings):
        from reldc_neo4j.duplicates.papers.collective import Collective

        return Collective(problem, settings)
    if isinstance(settings, PartitionSettings):
        from reldc_neo4j.duplicates.papers.partition import Partition

        return Partition(problem, settings)
    from reldc_neo4j.duplicates.papers.propagate import Propagate

    return Propagate(problem, settings)


def solve_by_auto(
    problem: Problem,
    settings: AutoSettings,
    progress: Progress = SILENT,
    map_blocks: BlockMap = map,
    model: DuplicateModel | None = None,
    observe: Observer | None = None,
) -> Solution:
    """Its model is fitted to the graph and the verdicts."""
    relationships = not settings.attributes_only
    fitted = fit(problem, model, relationships=relationships, progress=progress, map_blocks=map_blocks)
    taught = replace(fitted, model=teach(problem, fitted, progress=progress))
    return decide(problem, taught, progress, observe)
