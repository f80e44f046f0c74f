"""An explanation as a py2neo `Subgraph`."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from reldc_neo4j.config import Config
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.store.database import Py2neoGraph, as_database, read_subgraph
from reldc_neo4j.store.graph.nodes import find_node, find_nodes
from reldc_neo4j.web.drawing.view import ExplanationView, Hop, Named
from reldc_neo4j.workflows.explain.duplicate_result import PairExplanation
from reldc_neo4j.workflows.explain.reference_result import ChoiceExplanation


def explanation_subgraph(
    graph: Py2neoGraph, config: Config | None, explanation: ChoiceExplanation | PairExplanation
) -> Any:
    """What is stored along its paths, choices and clusters included, bound to `graph`."""
    if not isinstance(graph, Py2neoGraph):
        raise ConfigError("A Subgraph is read through a py2neo Graph. Pass one as the first argument.")
    database = as_database(graph)
    config = config or Config()
    if isinstance(explanation, PairExplanation):
        views = [explanation.view(rule) for rule in explanation.rules]
    else:
        views = [explanation.view()]
    hops = [hop for view in views for hop in _hops(view)]
    nodes = {node for a, b, _ in hops for node in (a, b)}
    unique = find_nodes(database, config, {node.key for node in nodes})
    ids = {node: unique.get(node.key) or find_node(database, config, _qualified(node)) for node in nodes}
    return read_subgraph(
        graph, [{"a": ids[a], "b": ids[b], "type": hop.type, "indirect": hop.indirect} for a, b, hop in hops]
    )


def _hops(view: ExplanationView) -> Iterator[tuple[Named, Named, Hop]]:
    yield view.start, view.start, Hop("")
    for candidate in view.candidates:
        yield view.start, candidate.node, Hop("")
        for route in candidate.routes:
            yield from ((a, b, hop) for (a, b), hop in zip(pairwise(route.stops), route.hops, strict=True))


def _qualified(node: Named) -> str:
    """A node that has no key goes by its element id, which takes no label."""
    return f"{node.label}:{node.key}" if node.label and node.key.count(":") != 2 else node.key
