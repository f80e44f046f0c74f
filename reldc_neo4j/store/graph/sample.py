"""Reads a sample of the graph, at a cost that does not grow with the graph."""

import random
from collections.abc import Sequence
from typing import Any

from reldc_neo4j.profiling.sample import GraphSample, LabelSample, SampledLink, SampledNode
from reldc_neo4j.store.database import Database, ResultRow
from reldc_neo4j.store.graph.importing import read_column_order
from reldc_neo4j.store.graph.nodes import count_nodes
from reldc_neo4j.store.graph.schema import read_schema, unique_constraints
from reldc_neo4j.store.templates import statement

MOST_LABELS = 60
SAMPLED_NODES = 2_000
# A label is sampled from its first nodes in store order. Passing over one reads none of its properties.
SCANNED_NODES = 1_000_000
_CUTS = {"longest": 500, "items": 30}
_LINKS_OF_A_NODE = 30
_LARGEST_CROWD = 40


def read_sample(database: Database) -> GraphSample:
    schema = read_schema(database)
    counts = {label: count for label in schema.labels if (count := count_nodes(database, [label]))}
    largest = sorted(counts, key=lambda label: -counts[label])[:MOST_LABELS]
    return GraphSample(
        node_count=schema.node_count,
        types=schema.types,
        labels=[
            LabelSample(
                label,
                counts[label],
                _nodes(database, label, counts[label]),
                read_column_order(database, label),
            )
            for label in largest
        ],
        unsampled_labels=len(counts) - len(largest),
        constraints=[(label, names) for label, names in unique_constraints(database) if label in counts],
        choices=count_nodes(database, ["ReldcChoice"]),
    )


def read_columns(
    database: Database, label: str, count: int, names: Sequence[str], size: int
) -> dict[str, list[Any]]:
    """Some properties of `size` of the label's `count` nodes."""
    if not names:
        return {}
    [[columns]] = _read_some(database, "sample/columns", label, count, size, names=names)
    return dict(zip(names, columns, strict=True))


def read_links(
    database: Database,
    label: str,
    name: str | None,
    ids: Sequence[str],
    handles: Sequence[str],
    dividers: Sequence[str],
) -> dict[str, list[SampledLink]]:
    """`name` is the property that names the label's nodes, and `handles` those that name any neighbour."""
    links: dict[str, list[SampledLink]] = {node: [] for node in ids}
    limits = {"links": _LINKS_OF_A_NODE, "crowd": _LARGEST_CROWD, "dividers": dividers, **_CUTS}
    query = statement("sample/links")
    for node, *link in database.read(query, ids=ids, label=label, name=name, names=handles, **limits):
        links[node].append(SampledLink(*link))
    return links


def _nodes(database: Database, label: str, count: int) -> list[SampledNode]:
    return [
        SampledNode(node, labels, {n: v for n, v in zip(names, values, strict=True) if v not in (None, [])})
        for node, labels, names, values in _read_some(database, "sample/nodes", label, count, SAMPLED_NODES)
    ]


def _read_some(
    database: Database, template: str, label: str, count: int, size: int, **parameters: object
) -> list[ResultRow]:
    scan = min(count, SCANNED_NODES)
    # Seeded, so that the same graph gives the same file.
    places = random.Random(0).sample(range(scan), min(size, scan))
    query = statement(template, pick=statement("sample/pick", label=label), value=statement("sample/value"))
    return database.read(query, scan=scan, places=places, **_CUTS, **parameters)
