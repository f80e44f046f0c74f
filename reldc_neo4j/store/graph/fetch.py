"""Fetches the evidence graph: all of it, or the part near some nodes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from reldc_neo4j.compute.arrays import Floats
from reldc_neo4j.config import GraphSettings
from reldc_neo4j.graph import Graph, NodeTable
from reldc_neo4j.graph.builder import GraphBuilder
from reldc_neo4j.graph.spooled import SpooledGraph, SpooledTable
from reldc_neo4j.store.database import BATCH_SIZE, Database, ResultRow
from reldc_neo4j.store.graph.schema import Schema
from reldc_neo4j.store.pages import PAGE, evidence_node_ids, node_ids, read_by_ids, relationship_ids
from reldc_neo4j.store.templates import Statement, any_of, statement

# Beyond this share of all nodes, a scan is quicker than a search for the nodes nearby.
NEAR_SHARE = 0.25
# Neo4j searches from each start apart, so a longer pattern would pass a hub once for each of its neighbours.
_LONGEST_PATTERN = 2  # steps


def scan_graph(database: Database, schema: Schema, settings: GraphSettings) -> Graph:
    builder = GraphBuilder(schema.evidence_types(settings), settings.weight)
    _add_nodes(builder, _read_labels(database, None))
    _scan_relationships(database, builder, settings)
    return builder.build()


def spool_graph(database: Database, schema: Schema, settings: GraphSettings) -> SpooledGraph:
    graph = SpooledGraph(schema.evidence_types(settings), settings.weight)
    for labels, ids in _read_labels(database, None):
        graph.add_nodes(labels, ids)
    _scan_relationships(database, graph, settings)
    return graph


def _read_labels(database: Database, element_ids: Sequence[str] | None) -> Iterable[ResultRow]:
    """Of those nodes, or of all."""
    query = statement("graph/labels", identity=identity_function(element_ids))
    ids: Sequence[object] = evidence_node_ids(database) if element_ids is None else element_ids
    return read_by_ids(database, query, ids, PAGE)


def _scan_relationships(
    database: Database, into: GraphBuilder | SpooledGraph, settings: GraphSettings
) -> None:
    for name in into.type_names:
        scan = statement(
            "graph/scan_relationships", type=name, columns=statement("graph/relationship_columns")
        )
        for row in read_by_ids(
            database, scan, relationship_ids(database, name), PAGE, weight=settings.weight
        ):
            _add_relationships(into, name, row)


def fetch_near(
    database: Database,
    schema: Schema,
    settings: GraphSettings,
    seeds: Sequence[str],
    radius: int,
    limit: int,
    *,
    degrees: bool = True,
) -> Graph | None:
    """The nodes within `radius` of a seed, or None if they are more than `limit`.

    With `degrees`, the relationships that leave them end at nameless leaves.
    """
    builder = GraphBuilder(schema.evidence_types(settings), settings.weight)
    types = any_of(builder.type_names)
    if (reached := _reach(database, types, seeds, radius if builder.type_names else 0, limit)) is None:
        return None
    _add_nodes(builder, _read_labels(database, reached))
    nodes = list(builder.element_ids) if builder.type_names else []
    inner = statement(
        "graph/inner_relationships", types=types, columns=statement("graph/relationship_columns")
    )
    for row in read_by_ids(database, inner, nodes, PAGE, nodes=nodes, weight=settings.weight):
        _add_relationships(builder, row["type"], row)
    border = statement("graph/border_degrees", types=types)
    for row in read_by_ids(
        database, border, nodes if degrees else [], PAGE, nodes=nodes, weight=settings.weight
    ):
        builder.add_border(row["type"], row["outgoing"], row["ids"], row["weights"], np.array(row["counts"]))
    return builder.build()


def fetch_within(
    database: Database, schema: Schema, settings: GraphSettings, seeds: Sequence[str], radius: int
) -> Graph:
    """The nodes within `radius` of a seed and the relationships among them, by the quicker of two ways."""
    limit = int(NEAR_SHARE * schema.node_count)
    if near := fetch_near(database, schema, settings, seeds, radius, limit, degrees=False):
        return near
    graph = scan_graph(database, schema, settings)
    return graph.within(radius, graph.numbers(seeds))


def _reach(
    database: Database, types: Statement, seeds: Sequence[str], radius: int, limit: int
) -> list[str] | None:
    """The seeds and all nodes within `radius` of one, or None if they are more than `limit`."""
    reached = dict.fromkeys(seeds)
    expanded = 0
    while radius and len(reached) <= limit:
        steps = min(radius, _LONGEST_PATTERN)
        query = statement("graph/within_reach", types=types, further=Statement(str(steps - 1)))
        frontier = list(reached)[expanded:]
        expanded = len(reached)
        for row in read_by_ids(database, query, frontier, most=limit + 1):
            reached.update(dict.fromkeys(row["ids"]))
            if len(reached) > limit:
                return None
        radius -= steps
    return list(reached) if len(reached) <= limit else None


def read_bare_nodes(database: Database, element_ids: Sequence[str]) -> Graph:
    """The nodes with their labels, and no relationship."""
    builder = GraphBuilder([])
    _add_nodes(builder, _read_labels(database, element_ids))
    return builder.build()


def read_properties(
    database: Database,
    label: str | Sequence[str],
    names: Iterable[str],
    required: str | None = None,
    among: Sequence[str] | None = None,
) -> NodeTable:
    """The given properties of the nodes with any of the labels; with `required`, of those that have it.

    `among` holds the element ids of the only nodes to look at.
    """
    distinct = list(dict.fromkeys(names))
    query = statement("graph/properties", label=any_of(label), identity=identity_function(among))
    ids: Sequence[object] = node_ids(database, label) if among is None else among
    return table_of(read_by_ids(database, query, ids, PAGE, names=distinct, required=required), distinct)


def sample_properties(
    database: Database, labels: Sequence[str], names: Sequence[str], most: int
) -> tuple[int, NodeTable]:
    """The number of nodes with any of the labels, and an even sample of them."""
    ids = node_ids(database, labels)
    query = statement("graph/properties", label=any_of(labels), identity=identity_function(None))
    pages = read_by_ids(database, query, ids[:: len(ids) // most + 1], names=names, required=None)
    return len(ids), table_of(pages, names)


def read_short_properties(
    database: Database, graph: Graph, label: str, names: Sequence[str], longest: int
) -> NodeTable:
    """Of the graph's nodes with the label: numbers, dates and the start of texts, and no embeddings."""
    ids = [graph.element_ids[node] for node in np.flatnonzero(graph.has_label(label)).tolist()]
    return _short_properties(database, ids, names, longest)


def spool_short_properties(
    database: Database, graph: SpooledGraph, label: str, names: Sequence[str], longest: int
) -> SpooledTable:
    pages = (ids for labels, ids in graph.node_pages() if label in labels)
    return SpooledTable(graph, names, (_short_properties(database, ids, names, longest) for ids in pages))


def _short_properties(
    database: Database, ids: Sequence[str], names: Sequence[str], longest: int
) -> NodeTable:
    return table_of(
        read_by_ids(database, statement("graph/facts"), ids, PAGE, names=names, longest=longest), names
    )


def identity_function(element_ids: Sequence[str] | None) -> Statement:
    """Given nodes are found by their element ids, and all nodes by their integer ids."""
    return Statement("id" if element_ids is None else "elementId")


def read_absorbed(
    database: Database, labels: Sequence[str], names: Sequence[str], survivors: Sequence[str] | None = None
) -> NodeTable:
    """The values that the members of merges had, each under the element id of its survivor."""
    query = statement("apply/absorbed" if survivors is None else "apply/absorbed_by")
    ids: Sequence[object] = node_ids(database, "ReldcOriginal") if survivors is None else survivors
    # One count spares many pages where nothing was ever merged.
    counting = statement("parts/count_links", type="RELDC_MERGED_INTO")
    if len(survivors or ()) > BATCH_SIZE and not database.read(counting)[0][0]:
        ids = []
    return table_of(read_by_ids(database, query, ids, labels=labels, names=names), names)


def read_degrees(database: Database, types: Sequence[str], element_ids: Sequence[str]) -> Floats:
    """By relationships of these types."""
    if not types:
        return np.zeros(len(element_ids))
    query = statement("graph/degrees", types=any_of(types))
    table = table_of(read_by_ids(database, query, element_ids, PAGE), ["degree"])
    degrees = dict(zip(table.element_ids, table.columns["degree"], strict=True))
    return np.array([degrees.get(node, 0) for node in element_ids], np.float64)


def _add_nodes(builder: GraphBuilder, rows: Iterable[ResultRow]) -> None:
    """Joins the pages, so that the order of the nodes does not depend on their size."""
    by_labels = defaultdict[tuple[str, ...], list[str]](list)
    for labels, ids in rows:
        by_labels[tuple(labels)] += ids
    for labels, ids in by_labels.items():
        builder.add_nodes(labels, ids)


def table_of(pages: Iterable[ResultRow], names: Sequence[str]) -> NodeTable:
    tables = (NodeTable(page["ids"], dict(zip(names, page["columns"], strict=True))) for page in pages)
    return NodeTable.joined(names, tables)


def _add_relationships(builder: GraphBuilder | SpooledGraph, name: str, row: ResultRow) -> None:
    builder.add_relationships(name, row["sources"], row["targets"], row["weights"], row["guessed"])
