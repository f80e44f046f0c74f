"""Weighs choices by the paper's model that the settings name."""

from collections.abc import Iterator

from reldc_neo4j.config.model import GraphSettings
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.lookup.decisions import Weighing
from reldc_neo4j.lookup.iterate import iterate
from reldc_neo4j.lookup.papers.path_type_model import PathTypeModel
from reldc_neo4j.lookup.settings import ResolveSettings
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.strength.network import build_network
from reldc_neo4j.strength.paths import PathStore
from reldc_neo4j.strength.wm import wm_measure


def weigh_by_paths(
    graph: Graph,
    choices: Choices,
    settings: ResolveSettings,
    graph_settings: GraphSettings,
    learned: PathTypeModel | None = None,
    progress: Progress = SILENT,
) -> Iterator[Weighing]:
    paths = PathStore(build_network(graph, choices), settings.search_settings(), settings.threads)
    return iterate(paths, wm_measure, settings, progress)
