"""Weighs choices by the paper's model that the settings name."""

from collections.abc import Iterator

import numpy as np

from reldc_neo4j.config.model import GraphSettings
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.references.decisions import IterationResult
from reldc_neo4j.references.papers.path_type_model import PathTypeModel
from reldc_neo4j.references.papers.solvers import as_iteration, iterate, solve_system, weights_from
from reldc_neo4j.references.papers.strengths import GraphStrengths, MakeStrengths, PathJob
from reldc_neo4j.references.settings import ResolveSettings


def weigh_by_paths(
    graph: Graph,
    choices: Choices,
    settings: ResolveSettings,
    graph_settings: GraphSettings,
    learned: PathTypeModel | None = None,
    progress: Progress = SILENT,
    make_strengths: MakeStrengths = GraphStrengths,
) -> Iterator[IterationResult]:
    """A weighing after each iteration. `learned` is for ptm, hm1 and hm2."""
    source = make_strengths(graph, choices, PathJob(settings, graph_settings, learned))
    if settings.model == "dice":
        with progress.step("Comparing neighbourhoods", source.work) as advance:
            strengths = source.measure(
                choices.uniform_weights(), np.ones(len(choices.options), np.bool_), advance
            )
        yield as_iteration(
            source, weights_from(choices, strengths, settings.smoothing), strengths, settings, 0.0, True
        )
    elif settings.solver == "system":
        yield solve_system(source, settings, progress)
    else:
        yield from iterate(source, settings, progress)
