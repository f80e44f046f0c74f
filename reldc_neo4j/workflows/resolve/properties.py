"""Reads the node properties that a model may use as evidence."""

from collections.abc import Iterator

from reldc_neo4j.config import Config
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.references.collect import References
from reldc_neo4j.references.training.properties import (
    LONGEST_TEXT,
    NodeProperties,
    collect_properties,
    evidence_properties,
    option_labels,
    property_labels,
)
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.fetch import (
    read_short_properties,
)
from reldc_neo4j.store.graph.schema import (
    property_names,
)

_LONGEST_NUMBER = 30  # characters, for a date that is stored as text


def read_node_properties(
    database: Database, config: Config, graph: Graph, references: References
) -> NodeProperties:
    tables = {
        label: read_short_properties(database, graph, label, names, longest)
        for label, names, longest in evidence_columns(database, config, graph, references.choices)
    }
    return collect_properties(graph, tables, option_labels(graph, references.choices))


def evidence_columns(
    database: Database, config: Config, graph: Graph, choices: Choices
) -> Iterator[tuple[str, list[str], int]]:
    """Each label with properties that are evidence, their names, and the characters to read of each."""
    of_options = option_labels(graph, choices)
    for label in (*property_labels(graph, choices), *of_options):
        if names := evidence_properties(config, label, property_names(database, label)):
            yield label, names, _LONGEST_NUMBER if label in of_options else LONGEST_TEXT
