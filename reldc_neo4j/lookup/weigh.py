"""Runs the model that the settings name."""

from collections.abc import Iterator
from dataclasses import replace

from reldc_neo4j.graph import Graph
from reldc_neo4j.lookup.decisions import Weighing
from reldc_neo4j.lookup.iterate import iterate
from reldc_neo4j.lookup.references import References
from reldc_neo4j.lookup.settings import ResolveSettings
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.strength.network import build_network
from reldc_neo4j.strength.paths import PathStore
from reldc_neo4j.strength.wm import wm_measure

# Below this, a text has a typo or a part left out: being the only option is then not enough.
_FITS = 0.7


def weigh(
    graph: Graph, references: References, settings: ResolveSettings, progress: Progress = SILENT
) -> Iterator[Weighing]:
    choices = references.choices
    sure = (
        (choices.sizes[choices.owners] == 1)
        & ~(references.similarities < _FITS)
        & (references.agreements >= 0)
    )
    paths = PathStore(build_network(graph, choices), settings.search_settings(), settings.threads)
    for weighing in iterate(paths, wm_measure, settings, progress):
        yield replace(weighing, supported=weighing.supported | sure)
