"""Fetches the evidence graph: all of it, or the part near some nodes."""

from collections.abc import Iterable, Sequence

import numpy as np

from reldc_neo4j.compute.arrays import Floats
from reldc_neo4j.config import GraphSettings
from reldc_neo4j.graph import Graph, NodeTable
from reldc_neo4j.graph.builder import GraphBuilder
from reldc_neo4j.store.database import Database, ResultRow
from reldc_neo4j.store.graph.schema import Schema
from reldc_neo4j.store.templates import Statement, any_of, statement

PAGE = 50_000


def scan_graph(database: Database, schema: Schema, settings: GraphSettings) -> Graph:
    builder = GraphBuilder(schema.evidence_types(settings), settings.weight)
    for row in database.stream(statement("graph/scan_nodes"), page=PAGE):
        builder.add_nodes(row["labels"], row["ids"])
    for name in builder.type_names:
        scan = statement(
            "graph/scan_relationships", type=name, columns=statement("graph/relationship_columns")
        )
        for row in database.stream(scan, page=PAGE, weight=settings.weight):
            _add_relationships(builder, name, row)
    return builder.build()


def fetch_near(
    database: Database, schema: Schema, settings: GraphSettings, seeds: Sequence[str], radius: int, limit: int
) -> Graph | None:
    """The nodes within `radius` of a seed, with their true degrees. None if they are more than `limit`."""
    builder = GraphBuilder(schema.evidence_types(settings), settings.weight)
    if len(seeds) > limit or not builder.type_names:
        return None
    types = any_of(builder.type_names)
    steps = Statement(statement("graph/reach_step", types=types).text * radius)
    for row in database.read(statement("graph/reach", steps=steps), seeds=seeds, limit=limit):
        builder.add_nodes(row["labels"], row["ids"])
    nodes = list(builder.element_ids)
    if seeds and not nodes:
        return None
    inner = statement(
        "graph/inner_relationships", types=types, columns=statement("graph/relationship_columns")
    )
    for row in database.stream(inner, nodes=nodes, weight=settings.weight):
        _add_relationships(builder, row["type"], row)
    border = statement("graph/border_degrees", types=types)
    for row in database.stream(border, nodes=nodes, weight=settings.weight):
        builder.add_border(row["type"], row["outgoing"], row["ids"], row["weights"], np.array(row["counts"]))
    return builder.build()


def read_properties(
    database: Database, label: str | Sequence[str], names: Iterable[str], required: str | None = None
) -> NodeTable:
    """The given properties of the nodes with any of the labels; with `required`, of those that have it."""
    distinct, query = list(dict.fromkeys(names)), statement("graph/properties", label=any_of(label))
    return _table(database.stream(query, names=distinct, required=required, page=PAGE), distinct)


def read_short_properties(database: Database, label: str, names: Sequence[str], longest: int) -> NodeTable:
    """Numbers, dates and the start of texts. Other values, such as embeddings, stay in the database."""
    return _table(
        database.stream(statement("graph/facts", label=label), names=names, longest=longest, page=PAGE), names
    )


def read_degrees(database: Database, label: str, types: Sequence[str], element_ids: Sequence[str]) -> Floats:
    """Of the given nodes with the label, by relationships of these types."""
    if not types:
        return np.zeros(len(element_ids))
    table = _table(
        database.stream(statement("graph/degrees", label=label, types=any_of(types)), page=PAGE), ["degree"]
    )
    degrees = dict(zip(table.element_ids, table.columns["degree"], strict=True))
    return np.array([degrees.get(node, 0) for node in element_ids], np.float64)


def _table(pages: Iterable[ResultRow], names: Sequence[str]) -> NodeTable:
    table = NodeTable([], {name: [] for name in names})
    for page in pages:
        table.element_ids.extend(page["ids"])
        for column, values in zip(table.columns.values(), page["columns"], strict=True):
            column += values
    return table


def _add_relationships(builder: GraphBuilder, name: str, row: ResultRow) -> None:
    builder.add_relationships(name, row["sources"], row["targets"], row["weights"], row["guessed"])
